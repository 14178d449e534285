/** A persona's icon is stored as an emoji, which any client can show. The panel draws these itself. */
export const ICONS: { emoji: string; label: string; path: string }[] = [
  { emoji: "👤", label: "Person", path: "M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8ZM5 20c.5-3.5 3-5 7-5s6.5 1.5 7 5" },
  { emoji: "💼", label: "Briefcase", path: "M4 8h16v11H4ZM9 8V5h6v3M4 13h16" },
  { emoji: "🏠", label: "House", path: "m3 12 9-8 9 8M6 10v10h4v-5h4v5h4V10" },
  { emoji: "🎮", label: "Game", path: "M7 7h10a4 5 0 0 1 0 10l-2-1H9l-2 1A4 5 0 0 1 7 7ZM8 10v4m-2-2h4m5-1v.1m2 2v.1" },
  { emoji: "🛒", label: "Shopping", path: "M3 5h3l2 10h10l2-7H7m2 11v.1m8-.1v.1" },
  { emoji: "🎓", label: "Study", path: "m2 10 10-5 10 5-10 5ZM6 12v5c4 3 8 3 12 0v-5" },
  { emoji: "💚", label: "Heart", path: "m12 20-7-7a4.6 4.6 0 0 1 7-6 4.6 4.6 0 0 1 7 6Z" },
  { emoji: "⭐", label: "Star", path: "m12 3 2.7 6 6.3.6-4.7 4.4 1.3 6.4L12 17l-5.6 3.4L7.7 14 3 9.6 9.3 9Z" },
];
