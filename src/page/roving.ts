/** A row of buttons is one stop for Tab, and the arrow keys move along it. */
export function rove(event: KeyboardEvent): void {
  const buttons = [...(event.currentTarget as HTMLElement).querySelectorAll('button')];
  const at = buttons.indexOf(event.target as HTMLButtonElement);
  const moves: Record<string, number | undefined> = {
    ArrowLeft: at - 1,
    ArrowRight: at + 1,
    Home: 0,
    End: buttons.length - 1,
  };
  const next = buttons[moves[event.key] ?? -1];
  if (!next) return;
  event.preventDefault();
  next.focus();
}
