// vsce packs only this folder, so it gets copies of what stands elsewhere. Git ignores them.
const { copyFileSync } = require("fs");
const { basename, join } = require("path");

for (const file of ["grammar/bseq.tmLanguage.json", "LICENSE"]) {
  copyFileSync(join(__dirname, "../..", file), join(__dirname, basename(file)));
}
