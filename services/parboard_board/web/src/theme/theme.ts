import { effect, signal } from "@preact/signals";

export type Theme = "night" | "daylight";

const STORAGE_KEY = "parboard.theme";

export const theme = signal<Theme>(storedTheme());

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});

export function switchTheme(): void {
  theme.value = theme.value === "night" ? "daylight" : "night";
  try {
    localStorage.setItem(STORAGE_KEY, theme.value);
  } catch {
    // A browser that forbids storage keeps the choice until the page is reloaded.
  }
}

function storedTheme(): Theme {
  try {
    return localStorage.getItem(STORAGE_KEY) === "daylight" ? "daylight" : "night";
  } catch {
    return "night";
  }
}
