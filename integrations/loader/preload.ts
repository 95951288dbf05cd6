// Given to `--import` in the workers and forks of `ame run`, with the options in its query.
import { installLoader } from "./install.js";

await installLoader({ options: JSON.parse(new URL(import.meta.url).searchParams.get("options")!) });
