package example;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import java.util.List;
import mousehole.v1.SolveBatchRequest;
import mousehole.v1.SolverServiceGrpc;

/** The shortest call. */
public final class First {
  /** Takes HOST:PORT. */
  public static void main(String[] args) {
    var channel = Grpc.newChannelBuilder(args[0], InsecureChannelCredentials.create()).build();
    var batch = SolveBatchRequest.newBuilder();
    var problem = batch.addRequestsBuilder().getProblemBuilder();
    problem.addAllMice(List.of(9L, 0L)).addAllHoles(List.of(10L, 2L));
    System.out.println(SolverServiceGrpc.newBlockingStub(channel).solveBatch(batch.build()));
    channel.shutdownNow();
  }
}
