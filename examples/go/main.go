// Command client streams problems to mousehole: go run . [HOST:PORT]
package main

//go:generate buf generate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"log"
	"math"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "example/client/gen/mousehole/v1"
)

func request(id string, mice, holes, capacities []int64) *pb.SolveRequest {
	problem := &pb.Problem{Mice: mice, Holes: holes, Capacities: capacities}
	return &pb.SolveRequest{Id: id, Input: &pb.SolveRequest_Problem{Problem: problem}}
}

func requests(yield func(*pb.SolveRequest) bool) {
	mice, holes := make([]int64, 1_000_000), make([]int64, 1_000_000)
	for i := range mice {
		mice[i], holes[i] = int64(10*i), int64(10*i+1)
	}
	large := request("large", mice, holes, nil)
	large.WantPlan = true
	more := yield(request("small", []int64{9, 0, 5}, []int64{10, 1}, []int64{1, 2})) &&
		yield(request("crowded", []int64{0, 5, 9}, []int64{4}, []int64{2})) &&
		yield(request("far", []int64{0}, []int64{1<<53 + 1}, nil)) &&
		yield(large)
	for hole := int64(0); more && hole < 100_000; hole++ {
		more = yield(request("", []int64{0}, []int64{hole}, nil))
	}
}

// send stops at the first failure, whose cause Recv reports.
func send(stream pb.SolverService_SolveClient, requests iter.Seq[*pb.SolveRequest]) {
	for request := range requests {
		if stream.Send(request) != nil {
			return
		}
	}
	_ = stream.CloseSend()
}

func run(address string) error {
	// A large plan is over the default limit of 4 MiB.
	connection, err := grpc.NewClient(address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
	if err != nil {
		return err
	}
	defer connection.Close()
	stream, err := pb.NewSolverServiceClient(connection).Solve(context.Background())
	if err != nil {
		return err
	}
	go send(stream, requests)

	var unnamedSum int64
	for {
		response, err := stream.Recv()
		solution, failure := response.GetSolution(), response.GetError()
		switch {
		case errors.Is(err, io.EOF):
			fmt.Printf("the rest: total %d\n", unnamedSum)
			return nil
		case err != nil:
			return err
		case failure != nil:
			fmt.Printf("%s: %s, %d short\n", response.Id, failure.Code, failure.Shortfall)
		case response.Id != "":
			rows := len(solution.GetPlan().GetHoles())
			fmt.Printf("%s: total %d, %d plan rows\n", response.Id, solution.GetTotalDistance(), rows)
		default:
			unnamedSum += solution.GetTotalDistance()
		}
	}
}

func main() {
	address := "127.0.0.1:50051"
	if len(os.Args) > 1 {
		address = os.Args[1]
	}
	if err := run(address); err != nil {
		log.Fatal(err)
	}
}
