declare module "*.wasm" {
  const module: WebAssembly.Module;
  export default module;
}

/** Go's support script, which the build takes from the toolchain that compiled the wasm. */
declare module "wasm_exec" {}

declare class Go {
  importObject: { gojs: Record<string, (sp: number) => void> };
  exited?: boolean;
  run(instance: WebAssembly.Instance): Promise<void>;
}
