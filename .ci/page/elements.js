// Writes the type of each id in index.html, so that tsc finds a misspelt id or a wrong property.

import { readFileSync, writeFileSync } from "node:fs";

const html = readFileSync("../../src/wakeline_console/wakeline_console/static/index.html", "utf8");
const rows = [...html.matchAll(/<(\w+)[^>]*\sid="([^"]+)"/g)].map(([, tag, id]) => `  "${id}": HTMLElementTagNameMap["${tag}"];`);
writeFileSync("elements.d.ts", ["interface Elements {", ...rows, "}", ""].join("\n"));
