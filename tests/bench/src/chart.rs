//! The chart in `docs/performance.md`.

use crate::report::grouped;

const TOP_MILLIONS: u64 = 20;

/// One bar for each number of anchors, split into instructions and page charges.
pub fn svg(curve: &[(u64, u64, u64)]) -> String {
    let y = |instructions: u64| 280 - instructions * 220 / (TOP_MILLIONS * 1_000_000);
    let text = |x: u64, y: u64, anchor: &str, words: &str| {
        format!("<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\">{words}</text>\n")
    };
    let bar = |x: u64, top: u64, height: u64, width: u64, colour: &str| {
        format!("<rect x=\"{x}\" y=\"{top}\" width=\"{width}\" height=\"{height}\" fill=\"{colour}\"/>\n")
    };
    let (dark, light) = ("#2457a6", "#a9c3ea");
    let mut svg = String::from(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 640 330\" font-family=\"sans-serif\" font-size=\"13\">\n",
    );
    svg += &bar(0, 0, 330, 640, "#fff");
    svg += &text(20, 24, "start", "A returning 1-click sign-in, in millions of instructions (modelled)");
    svg += &(bar(20, 36, 10, 10, dark)
        + &text(36, 46, "start", "instructions")
        + &bar(130, 36, 10, 10, light)
        + &text(146, 46, "start", "page charges"));
    for millions in (0..=TOP_MILLIONS).step_by(5) {
        svg += &(bar(50, y(millions * 1_000_000), 1, 570, "#ddd")
            + &text(42, y(millions * 1_000_000) + 5, "end", &millions.to_string()));
    }
    for (&(anchors, plain, all), x) in curve.iter().zip((90..).step_by(135)) {
        svg += &(bar(x, y(all), y(plain) - y(all), 80, light) + &bar(x, y(plain), y(0) - y(plain), 80, dark));
        svg += &(text(x + 40, y(all) - 6, "middle", &format!("{:.1}", all as f64 / 1e6))
            + &text(x + 40, 300, "middle", &grouped(anchors)));
    }
    svg + &text(335, 322, "middle", "anchors") + "</svg>\n"
}
