// Runs MiniZinc's WebAssembly build: launcher.cjs BUILD_FOLDER brief|long
// Each line of input orders one run, as {folder, args}. MiniZinc's messages come back as lines of
// JSON, and then {type: "exit", code, complaints}.
const fs = require("fs");
const path = require("path");
const v8 = require("v8");
const vm = require("vm");

const [build, length] = process.argv.slice(2);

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

// The solver never yields to the event loop, so a queued write would wait for its end.
function send(message) {
  const bytes = Buffer.from(JSON.stringify(message) + "\n");
  for (let done = 0; done < bytes.length; ) {
    try {
      done += fs.writeSync(1, bytes, done);
    } catch (error) {
      if (error.code !== "EAGAIN") process.exit(1);
    }
  }
}

// Null at the end of the input, which Windows reports as an error.
function nextOrder() {
  let bytes = Buffer.alloc(0);
  while (!bytes.includes("\n")) {
    const chunk = Buffer.alloc(4096);
    try {
      const size = fs.readSync(0, chunk);
      if (size === 0) return null;
      bytes = Buffer.concat([bytes, chunk.subarray(0, size)]);
    } catch {
      return null;
    }
  }
  return JSON.parse(bytes);
}

// The build sees only files in memory, so those under the folder are copied in.
function taskFor({ folder, args }) {
  const files = {};
  for (const name of fs.readdirSync(folder, { recursive: true })) {
    const file = path.join(folder, name);
    if (fs.statSync(file).isFile()) files[name.replaceAll("\\", "/")] = fs.readFileSync(file, "utf8");
  }
  return {
    files,
    args: args.map((arg) => (path.isAbsolute(arg) ? `/minizinc/${path.relative(folder, arg)}` : arg)),
    outputFiles: args.includes("--fzn") ? [args[args.indexOf("--fzn") + 1]] : [],
    jsonStream: true,
  };
}

const workerFile = path.join(build, "minizinc-worker.js");
const dataFile = path.join(build, "minizinc.data");
const worker = new vm.Script(withShortcuts(fs.readFileSync(workerFile, "utf8")));
Object.assign(globalThis, { require, __dirname: build, __filename: workerFile });

// Runs share the machine code and nothing else: each has an instance, and so a memory, of its own.
const compiled = new WebAssembly.Module(fs.readFileSync(path.join(build, "minizinc.wasm")));
WebAssembly.instantiate = async (_, imports) => ({
  instance: new WebAssembly.Instance(compiled, imports),
});

// Plays the page to the build's web worker, and gives its last message.
function run(task) {
  return new Promise((finish) => {
    let deliver;
    let complaints = "";
    globalThis.addEventListener = (_, listener) => (deliver = (data) => listener({ data }));
    globalThis.postMessage = (message) => {
      if (message.type === "ready") {
        deliver(task);
      } else if (message.type === "exit") {
        deliver = () => {}; // It is about to say that it is ready again.
        finish({ ...message, complaints: complaints + (message.stderr ?? message.message ?? "") });
      } else if (message.type === "stdout" || message.type === "stderr") {
        complaints += message.value;
      } else {
        send(message);
      }
    };
    worker.runInThisContext();
    // What it reads as its WebAssembly goes unused, so a small file will do.
    deliver({ wasmURL: workerFile, dataURL: dataFile });
  });
}

async function main() {
  for (let order; (order = nextOrder()); ) {
    const { code, complaints, outputFiles } = await run(taskFor(order));
    for (const [name, text] of Object.entries(outputFiles ?? {})) {
      if (text !== null) fs.writeFileSync(path.join(order.folder, name), text);
    }
    send({ type: "exit", code, complaints });
    // Lets the worker finish, before the next one takes over its globals.
    await new Promise(setImmediate);
  }
}

main();
