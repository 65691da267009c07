import { switchTheme, theme } from "../theme/theme";
import { Icon } from "./Icon";

export function ThemeButton() {
  const other = theme.value === "night" ? "daylight" : "night";
  return (
    <button type="button" class="icon-button" aria-label={`Use the ${other} theme`} onClick={switchTheme}>
      <Icon name={other} />
    </button>
  );
}
