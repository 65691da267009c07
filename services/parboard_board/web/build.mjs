// Bundles src/ into ../static/, which the board service serves and git ignores.
import { mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { basename, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const OUT = "../static";
const MOST_SCRIPT_BYTES = 150_000;

const { outputFiles } = await build({
  entryPoints: { app: "src/main.tsx", icon: "src/icon.svg" },
  // A name that changes with its content means that no tablet keeps an old script after an upgrade.
  entryNames: "[name]-[hash]",
  loader: { ".svg": "copy" },
  outdir: OUT,
  bundle: true,
  minify: true,
  format: "esm",
  target: ["chrome111", "firefox115", "safari16.4"],
  write: false,
});

const scriptBytes = outputFiles
  .filter((file) => extname(file.path) === ".js")
  .reduce((sum, file) => sum + gzipSync(file.contents).length, 0);
if (scriptBytes > MOST_SCRIPT_BYTES) {
  console.error(`The script is ${scriptBytes} bytes gzipped, over the limit of ${MOST_SCRIPT_BYTES}.`);
  process.exit(1);
}

await mkdir(OUT, { recursive: true });
let page = await readFile("src/index.html", "utf8");
for (const file of outputFiles) {
  await writeFile(file.path, file.contents);
  page = page.replace(`{${extname(file.path).slice(1)}}`, `/static/${basename(file.path)}`);
}
await writeFile(join(OUT, "index.html"), page);

// Old files go last, so that a running board always has a whole set to serve.
const current = new Set(["index.html", ...outputFiles.map((file) => basename(file.path))]);
for (const name of await readdir(OUT)) {
  if (!current.has(name)) await rm(join(OUT, name), { recursive: true });
}
