// Each severity has a shape of its own, so none depends on colour.
const PATHS = {
  emergency: "M8 2h8l6 6v8l-6 6H8l-6-6V8zM12 7v6M12 17h.01",
  urgent: "M12 3l10 18H2zM12 10v4M12 17.5h.01",
  warning: "M12 2l10 10-10 10L2 12zM12 8v4M12 16h.01",
  notice: "M12 2a10 10 0 100 20 10 10 0 000-20zM12 11v6M12 7.5h.01",
  check: "M4 12l5 6L20 6",
  back: "M15 4l-8 8 8 8",
  night: "M21 14A9 9 0 1110 3a7 7 0 0011 11z",
  daylight: "M12 8a4 4 0 100 8 4 4 0 000-8zM12 2v2M12 20v2M2 12h2M20 12h2M5 5l1 1M18 18l1 1M5 19l1-1M18 6l1-1",
};

export function Icon({ name }: { name: keyof typeof PATHS }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
