const STYLE = `
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif; }
body { margin: 0; background: Canvas; color: CanvasText; }
main { max-width: 30rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere; }
h1 { font-size: 1.5rem; line-height: 1.25; }
h2 { font-size: 1.1rem; margin: 0; }
.note { padding: 0.75rem 1rem; border-radius: 0.5rem; background: #fff3c4; color: #4d3a00; }
button, article { display: block; box-sizing: border-box; width: 100%; margin: 0.5rem 0; padding: 0.75rem 1rem;
  border: 1px solid #8888; border-radius: 0.5rem; background: none; color: inherit; font: inherit; text-align: left; }
button { cursor: pointer; }
button:hover { background: #8882; }
button strong { display: block; }
button[name="cancel"] { margin-top: 1.5rem; text-align: center; }
pre { font: inherit; white-space: pre-wrap; }`;

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A page of one of the stand-in services. `body` is markup. */
export function plainPage(title: string, body: string): string {
  return `<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>${escapeHtml(title)}</title><style>${STYLE}</style>
<main><h1>${escapeHtml(title)}</h1>${body}</main></html>`;
}
