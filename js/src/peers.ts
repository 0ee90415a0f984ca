import type { PeerNews, PeerOrder, PeerRequest } from "./messages.ts";

interface Peer {
  /** The call that made it. */
  call: number;
  connection: RTCPeerConnection;
  channel: RTCDataChannel;
}

/**
 * Works peer connections for a worker, which cannot have its own. Go decides everything, and keeps
 * at most 5 MiB outstanding, so nothing here waits, retries or queues.
 */
export class Peers {
  readonly #peers = new Map<number, Peer>();
  readonly #refusals = new Map<number, string>();
  readonly #tell: (news: PeerNews, transfer?: Transferable[]) => void;

  constructor(tell: (news: PeerNews, transfer?: Transferable[]) => void) {
    this.#tell = tell;
  }

  obey(order: PeerOrder): void {
    const id = order.peer;
    const peer = this.#peers.get(id);
    try {
      if (order.op === "new") {
        this.#peers.set(id, this.#create(id, order.call, JSON.parse(order.json)));
      } else if (order.op === "send") {
        if (peer?.channel.readyState === "open") peer.channel.send(order.bytes);
      } else if (order.op === "candidate") {
        // A candidate that this browser cannot use is no fault: others may do.
        peer?.connection
          .addIceCandidate({ candidate: order.text, sdpMLineIndex: 0 })
          .catch(() => {});
      } else if (order.op === "close") {
        this.#close(id);
      } else {
        void this.#serve(id, order);
      }
    } catch (error) {
      this.#refusals.set(id, String(error));
      this.#tell({ type: "peer", peer: id, op: "state", text: "failed" });
    }
  }

  /** Closes one call's connections, or all. Their partners learn of it at once. */
  closeAll(call?: number): void {
    for (const [id, peer] of this.#peers) {
      if (call !== undefined && peer.call !== call) continue;
      this.#close(id);
      this.#tell({ type: "peer", peer: id, op: "state", text: "closed" });
    }
  }

  #create(peer: number, call: number, configuration: RTCConfiguration): Peer {
    const connection = new RTCPeerConnection(configuration);
    const channel = connection.createDataChannel("blindmatch", { negotiated: true, id: 0 });
    const state = (text: string): void => this.#tell({ type: "peer", peer, op: "state", text });
    connection.onconnectionstatechange = () => state(connection.connectionState);
    connection.onicecandidate = ({ candidate }) => {
      if (candidate) this.#tell({ type: "peer", peer, op: "candidate", text: candidate.candidate });
    };
    channel.binaryType = "arraybuffer";
    channel.onopen = () => state("open");
    channel.onclose = () => state("closed");
    channel.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
      // Text is no frame. Go refuses it as it does an empty message.
      const bytes = new Uint8Array(typeof data === "string" ? new ArrayBuffer(0) : data);
      this.#tell({ type: "peer", peer, op: "message", bytes }, [bytes.buffer]);
    };
    return { call, connection, channel };
  }

  async #serve(peer: number, request: PeerRequest): Promise<void> {
    const { ticket } = request;
    try {
      const connection = this.#peers.get(peer)?.connection;
      if (!connection) throw this.#refusals.get(peer) ?? "the connection is closed";
      this.#tell({
        type: "peer",
        peer,
        op: "done",
        ticket,
        text: await answer(connection, request),
      });
    } catch (error) {
      this.#tell({ type: "peer", peer, op: "refused", ticket, text: String(error) });
    }
  }

  #close(id: number): void {
    const peer = this.#peers.get(id);
    this.#peers.delete(id);
    this.#refusals.delete(id);
    peer?.channel.close();
    peer?.connection.close();
  }
}

async function answer(connection: RTCPeerConnection, { op, text }: PeerRequest): Promise<string> {
  if (op === "relayed") return String(relayed(await connection.getStats()));
  if (op === "set-answer") {
    await connection.setRemoteDescription({ type: "answer", sdp: text });
    return "";
  }
  if (op === "answer") await connection.setRemoteDescription({ type: "offer", sdp: text });
  const description = await (op === "offer" ? connection.createOffer() : connection.createAnswer());
  await connection.setLocalDescription(description);
  return description.sdp ?? "";
}

function relayed(stats: RTCStatsReport): boolean {
  let pair: RTCIceCandidatePairStats | undefined;
  stats.forEach((entry) => {
    if (entry.selectedCandidatePairId) pair = stats.get(entry.selectedCandidatePairId);
    else if (entry.type === "candidate-pair" && entry.selected) pair ??= entry; // Firefox
  });
  if (!pair) throw "no candidate pair is selected";
  // A relayed candidate that the peer saw under another address is "prflx", with a relayProtocol.
  return [stats.get(pair.localCandidateId), stats.get(pair.remoteCandidateId)].some(
    (candidate) => candidate?.candidateType === "relay" || candidate?.relayProtocol,
  );
}
