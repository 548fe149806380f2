package api

import (
	"connectrpc.com/connect"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
)

// codecsOf replaces Connect's codecs, which drop unknown fields and enum names in silence.
// Replies are written as Connect writes them.
func codecsOf(method *Method) connect.HandlerOption {
	ignoreUnknown := wire.IgnoresUnknown(method.Input()) || isPlainRead(method)
	return connect.WithHandlerOptions(
		connect.WithCodec(binaryCodec{ignoreUnknown: ignoreUnknown}),
		connect.WithCodec(jsonCodec{name: "json", ignoreUnknown: ignoreUnknown}),
		connect.WithCodec(jsonCodec{name: "json; charset=utf-8", ignoreUnknown: ignoreUnknown}),
	)
}

type jsonCodec struct {
	name          string
	ignoreUnknown bool
}

func (c jsonCodec) Name() string {
	return c.name
}

func (c jsonCodec) Marshal(reply any) ([]byte, error) {
	return c.MarshalAppend(nil, reply)
}

// MarshalAppend lets Connect reuse its buffers.
func (jsonCodec) MarshalAppend(buffer []byte, reply any) ([]byte, error) {
	return protojson.MarshalOptions{}.MarshalAppend(buffer, reply.(proto.Message))
}

func (c jsonCodec) Unmarshal(data []byte, into any) error {
	if events, ok := into.(*jisrv1.SendEventsRequest); ok {
		return splitRPCEvents(data, events)
	}

	if err := wire.CheckSyntax(data); err != nil {
		return err
	}
	extras, err := wire.DecodeRPC(data, into.(proto.Message))
	if err != nil {
		return err
	}
	return wire.CheckExtras(extras, c.ignoreUnknown)
}

type binaryCodec struct {
	ignoreUnknown bool
}

func (binaryCodec) Name() string {
	return "proto"
}

func (c binaryCodec) Marshal(reply any) ([]byte, error) {
	return c.MarshalAppend(nil, reply)
}

// MarshalAppend lets Connect reuse its buffers.
func (binaryCodec) MarshalAppend(buffer []byte, reply any) ([]byte, error) {
	return proto.MarshalOptions{}.MarshalAppend(buffer, reply.(proto.Message))
}

func (c binaryCodec) Unmarshal(data []byte, into any) error {
	req := into.(proto.Message)
	if err := proto.Unmarshal(data, req); err != nil {
		return fault.New(fault.Invalid,
			"The message is not a %s in protobuf's binary form, with its text in UTF-8.", proto.MessageName(req))
	}

	// Each event is looked at apart, in SendEvents.
	if events, ok := req.(*jisrv1.SendEventsRequest); ok {
		return checkBesideEvents(events)
	}
	if err := wire.CheckValues(req); err != nil {
		return err
	}
	return wire.CheckExtras(wire.DropUnknown(req), c.ignoreUnknown)
}
