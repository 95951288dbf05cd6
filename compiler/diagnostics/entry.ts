export interface Entry {
  severity: "error" | "warning";
  /** The cause. Every parameter is a string, so the reference page can fill them with placeholders. */
  message: (...details: string[]) => string;
  /** The way out. */
  help: string;
}
