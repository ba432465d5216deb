package example;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.stub.ClientCallStreamObserver;
import io.grpc.stub.ClientResponseObserver;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import mousehole.v1.Problem;
import mousehole.v1.Solution;
import mousehole.v1.SolveRequest;
import mousehole.v1.SolveResponse;
import mousehole.v1.SolverServiceGrpc;

/** Streams problems to mousehole. */
public final class Client implements ClientResponseObserver<SolveRequest, SolveResponse> {
  private final Iterator<SolveRequest> requests = requests().iterator();
  private final CompletableFuture<Long> done = new CompletableFuture<>();
  private boolean isSending = true;
  private long unnamedSum;

  private Client() {}

  /** Takes the server's HOST:PORT, optionally. */
  public static void main(String[] args) throws InterruptedException {
    String address = args.length > 0 ? args[0] : "127.0.0.1:50051";
    // A large plan is over the default limit of 4 MiB.
    ManagedChannel channel =
        Grpc.newChannelBuilder(address, InsecureChannelCredentials.create())
            .maxInboundMessageSize(Integer.MAX_VALUE)
            .build();
    try {
      Client client = new Client();
      SolverServiceGrpc.newStub(channel).solve(client);
      System.out.println("the rest: total " + client.done.join());
    } finally {
      channel.shutdownNow().awaitTermination(5, TimeUnit.SECONDS);
    }
  }

  private static SolveRequest.Builder request(
      String id, List<Long> mice, List<Long> holes, List<Long> capacities) {
    Problem.Builder problem =
        Problem.newBuilder().addAllMice(mice).addAllHoles(holes).addAllCapacities(capacities);
    return SolveRequest.newBuilder().setId(id).setProblem(problem);
  }

  private static Stream<SolveRequest> requests() {
    List<Long> mice = LongStream.range(0, 1_000_000).mapToObj(i -> 10 * i).toList();
    List<Long> holes = mice.stream().map(mouse -> mouse + 1).toList();
    Stream<SolveRequest.Builder> named =
        Stream.of(
            request("small", List.of(9L, 0L, 5L), List.of(10L, 1L), List.of(1L, 2L)),
            request("crowded", List.of(0L, 5L, 9L), List.of(4L), List.of(2L)),
            request("far", List.of(0L), List.of((1L << 53) + 1), List.of()),
            request("large", mice, holes, List.of()).setWantPlan(true));
    Stream<SolveRequest.Builder> unnamed =
        LongStream.range(0, 100_000).mapToObj(i -> request("", List.of(0L), List.of(i), List.of()));
    return Stream.concat(named, unnamed).map(SolveRequest.Builder::build);
  }

  @Override
  public void beforeStart(ClientCallStreamObserver<SolveRequest> stream) {
    // onNext never blocks, so sending without isReady would buffer the whole batch.
    stream.setOnReadyHandler(
        () -> {
          while (isSending && stream.isReady()) {
            isSending = requests.hasNext();
            if (isSending) {
              stream.onNext(requests.next());
            } else {
              stream.onCompleted();
            }
          }
        });
  }

  @Override
  public void onNext(SolveResponse response) {
    Solution solution = response.getSolution();
    if (response.hasError()) {
      System.out.printf(
          "%s: %s, %d short%n",
          response.getId(), response.getError().getCode(), response.getError().getShortfall());
    } else if (!response.getId().isEmpty()) {
      System.out.printf(
          "%s: total %d, %d plan rows%n",
          response.getId(), solution.getTotalDistance(), solution.getPlan().getHolesCount());
    } else {
      unnamedSum += solution.getTotalDistance();
    }
  }

  @Override
  public void onError(Throwable error) {
    done.completeExceptionally(error);
  }

  @Override
  public void onCompleted() {
    done.complete(unnamedSum);
  }
}
