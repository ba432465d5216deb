// Command first makes the shortest call.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	pb "example/client/gen/mousehole/v1"
)

func main() {
	connection, err := grpc.NewClient(os.Args[1], grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		log.Fatal(err)
	}
	problem := &pb.Problem{Mice: []int64{9, 0}, Holes: []int64{10, 2}}
	batch := &pb.SolveBatchRequest{Requests: []*pb.SolveRequest{{Input: &pb.SolveRequest_Problem{Problem: problem}}}}
	answer, err := pb.NewSolverServiceClient(connection).SolveBatch(context.Background(), batch)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(answer.Responses[0])
}
