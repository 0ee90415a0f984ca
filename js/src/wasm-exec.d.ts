// The support script of the Go toolchain that compiles the wasm. js/build.mjs resolves the name.
declare module "wasm-exec";

declare class Go {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
}
