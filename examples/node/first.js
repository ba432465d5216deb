// The shortest call: node first.js HOST:PORT

import console from "node:console";
import { argv } from "node:process";
import { credentials, loadPackageDefinition } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const schema = loadPackageDefinition(loadSync("../../proto/mousehole/v1/solver.proto", { longs: String }));
const client = new schema.mousehole.v1.SolverService(argv[2], credentials.createInsecure());
const requests = [{ problem: { mice: [9, 0], holes: [10, 2] } }];
client.solveBatch({ requests }, (failure, answer) => console.log(failure ?? answer.responses[0]));
