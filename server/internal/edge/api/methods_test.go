package api

import (
	"strings"
	"testing"

	"google.golang.org/grpc/health/grpc_health_v1"
)

func TestEveryRPCStatesWhoMayCallIt(t *testing.T) {
	methods, err := Methods()
	if err != nil || len(methods) == 0 {
		t.Fatal(len(methods), err)
	}

	withoutTerms := grpc_health_v1.File_grpc_health_v1_health_proto.Services().Get(0).Methods().Get(0)
	_, err = newMethod(withoutTerms)
	if err == nil || !strings.Contains(err.Error(), "who may call it") {
		t.Fatalf("an RPC with no terms gives %v", err)
	}
}
