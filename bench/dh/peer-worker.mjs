// One party of @openmined/psi.js.

import PSI from "@openmined/psi.js/psi_wasm_worker.js";

let psi, keys, party;

const steps = {
  async load(given) {
    [psi, keys] = [await PSI(), given];
  },
  setup(clientSize) {
    party = psi.server.createWithNewKey(true);
    // Raw measures faster than the two filters, and has no false matches.
    const structure = psi.dataStructure.Raw;
    return party.createSetupMessage(2 ** -40, clientSize, keys, structure).serializeBinary();
  },
  request() {
    party = psi.client.createWithNewKey(true);
    return party.createRequest(keys).serializeBinary();
  },
  respond: (request) =>
    party.processRequest(psi.request.deserializeBinary(request)).serializeBinary(),
  intersect: (setup, response) =>
    party.getIntersection(
      psi.serverSetup.deserializeBinary(setup),
      psi.response.deserializeBinary(response),
    ),
};

async function perform({ step, args }) {
  const start = performance.now();
  const result = await steps[step](...args);
  self.postMessage({ result, seconds: (performance.now() - start) / 1000 });
}

self.onmessage = ({ data }) => perform(data).catch(reportError);
