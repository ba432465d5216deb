// Streams problems to mousehole: npm start -- [HOST:PORT]

import { Readable, type Writable } from "node:stream";
import { credentials, loadPackageDefinition } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import type { SolveRequest } from "./gen/mousehole/v1/SolveRequest.js";
import type { SolveResponse__Output } from "./gen/mousehole/v1/SolveResponse.js";
import type { ProtoGrpcType } from "./gen/solver.js";

function* requests(): Generator<SolveRequest> {
  yield { id: "small", problem: { mice: [9, 0, 5], holes: [10, 1], capacities: [1, 2] } };
  yield { id: "crowded", problem: { mice: [0, 5, 9], holes: [4], capacities: [2] } };
  // A number is exact only up to 2^53, so larger values travel as strings, in both directions.
  yield { id: "far", problem: { mice: [0], holes: [String(2n ** 53n + 1n)] } };
  const mice = Array.from({ length: 1_000_000 }, (_, index) => 10 * index);
  yield { id: "large", problem: { mice, holes: mice.map((mouse) => mouse + 1) }, wantPlan: true };
  for (let hole = 0; hole < 100_000; hole++) {
    yield { problem: { mice: [0], holes: [hole] } };
  }
}

// These options match those that package.json generates the types with.
const schema = loadSync("../../proto/mousehole/v1/solver.proto", {
  longs: String,
  enums: String,
  defaults: true,
  oneofs: true,
});
const { SolverService } = (loadPackageDefinition(schema) as unknown as ProtoGrpcType).mousehole.v1;
// A large plan is over the default limit of 4 MiB.
const client = new SolverService(process.argv[2] ?? "127.0.0.1:50051", credentials.createInsecure(), {
  "grpc.max_receive_message_length": -1,
});

const stream = client.solve();
Readable.from(requests()).pipe(stream as Writable);

let unnamedSum = 0n;
for await (const { id, solution, error } of stream as AsyncIterable<SolveResponse__Output>) {
  const total = BigInt(solution?.totalDistance ?? 0);
  if (error) {
    console.log(`${id}: ${error.code}, ${error.shortfall} short`);
  } else if (id) {
    console.log(`${id}: total ${total}, ${solution?.plan?.holes.length ?? 0} plan rows`);
  } else {
    unnamedSum += total;
  }
}
console.log(`the rest: total ${unnamedSum}`);
client.close();
