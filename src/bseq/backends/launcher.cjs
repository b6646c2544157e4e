// Runs MiniZinc's WebAssembly build like the native program:
//     launcher.cjs BUILD_FOLDER brief|long ARGS...
// The build sees only files in memory, so those under the working folder are copied in.
const fs = require("fs");
const path = require("path");
const v8 = require("v8");

const [build, length, ...given] = process.argv.slice(2);

// The build has passed its checksum, so the functions that never run need no validating.
v8.setFlagsFromString("--wasm-lazy-validation");
if (length === "brief") {
  // Optimising the WebAssembly takes longer than a brief run does without it.
  v8.setFlagsFromString("--no-wasm-tier-up --no-wasm-dynamic-tiering");
  // Then it need not count its calls, and JavaScript's quicker optimiser will do. Not in Node 22.
  if (parseInt(process.versions.node) >= 24) {
    v8.setFlagsFromString("--no-wasm-inlining --no-turbofan");
  }
} else {
  // The default would also optimise the parser, whose work is over by then.
  v8.setFlagsFromString("--wasm-tiering-budget=500000000");
}

// Slow places in the build's JavaScript, each with a quicker way to do the same.
const SHORTCUTS = [
  // Every C++ call that may throw is looked up here, and a sparse array is a hash table.
  ["O=[],j=", "O=Array(65536),j="],
  // Each step along a file's path would normalise all of the path again.
  ["s=ee.join2(s,t[a])", 's=(s==="/"?s:s+"/")+t[a]'],
];

function withShortcuts(script) {
  for (const [slow, quick] of SHORTCUTS) {
    const around = script.split(slow);
    if (around.length !== 2) throw new Error(`this build has no single place for ${quick}`);
    script = around.join(quick);
  }
  return script;
}

const files = {};
for (const name of fs.readdirSync(".", { recursive: true })) {
  if (fs.statSync(name).isFile()) files[name.replaceAll("\\", "/")] = fs.readFileSync(name, "utf8");
}
const args = given
  .filter((arg) => arg !== "--json-stream")
  .map((arg) => (path.isAbsolute(arg) ? `/minizinc/${path.relative(".", arg)}` : arg));
const outputFiles = args.includes("--fzn") ? [args[args.indexOf("--fzn") + 1]] : [];

// The solver never yields to the event loop, so a queued write would wait for its end.
function write(descriptor, text) {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
    } catch (error) {
      if (error.code !== "EAGAIN") process.exit(1);
    }
  }
}

let deliver;
Object.assign(globalThis, {
  require,
  __dirname: build,
  __filename: path.join(build, "minizinc-worker.js"),
  addEventListener: (_, listener) => (deliver = (data) => listener({ data })),
  postMessage(message) {
    if (message.type === "ready") {
      deliver({ files, args, outputFiles, jsonStream: true });
    } else if (message.type === "exit") {
      for (const [name, text] of Object.entries(message.outputFiles ?? {})) {
        if (text !== null) fs.writeFileSync(name, text);
      }
      write(2, message.stderr ?? message.message ?? "");
      process.exit(message.code === 0 ? 0 : 1);
    } else if (message.type === "stdout" || message.type === "stderr") {
      write(2, message.value);
    } else {
      write(1, JSON.stringify(message) + "\n");
    }
  },
});
require("vm").runInThisContext(withShortcuts(fs.readFileSync(globalThis.__filename, "utf8")));
deliver({ wasmURL: path.join(build, "minizinc.wasm"), dataURL: path.join(build, "minizinc.data") });
