// Builds the playground into playground/dist, and serves that to this machine only.
import { fileURLToPath } from "node:url";
import { context } from "esbuild";
import { buildPlayground } from "./build.mjs";

const folder = fileURLToPath(new URL("dist", import.meta.url));
await buildPlayground(folder);
const server = await context({});
const { port } = await server.serve({ servedir: folder, host: "127.0.0.1" });
console.log(`The playground is at http://localhost:${port}/`);
