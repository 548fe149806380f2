package api

import (
	"fmt"

	"github.com/go-json-experiment/json/jsontext"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/valid"
	"github.com/jisr-hub/jisr/server/internal/base/wire"
	"github.com/jisr-hub/jisr/server/internal/core/inbox"
)

// splitEvents takes one envelope or an array of them. It leaves each undecoded, so
// that one which cannot be read fails alone.
func splitEvents(data []byte, into *jisrv1.SendEventsRequest) error {
	if jsontext.Value(data).Kind() != '[' {
		if err := wire.CheckSyntax(data); err != nil {
			return err
		}
		into.Events = append(into.Events, undecodedEvent(data))
		return nil
	}

	if err := checkSyntaxAtAnyDepth(data); err != nil {
		return err
	}
	return addEvents(into, data, undecodedEvent)
}

// checkSyntaxAtAnyDepth leaves nesting to be checked for each envelope apart.
func checkSyntaxAtAnyDepth(data []byte) error {
	if wire.IsValid(data) {
		return nil
	}
	return wire.CheckSyntax(data)
}

func addEvents(req *jisrv1.SendEventsRequest, array []byte, read func(envelope []byte) *jisrv1.Event) error {
	for envelope := range wire.Elements(array) {
		if len(req.GetEvents()) == inbox.MaxEvents {
			return inbox.ErrTooMany
		}
		req.Events = append(req.Events, read(envelope))
	}
	return nil
}

func undecodedEvent(envelope []byte) *jisrv1.Event {
	return &jisrv1.Event{Data: &jisrv1.Event_EnvelopeJson{EnvelopeJson: string(envelope)}}
}

var errNoEventList = fault.New(fault.Invalid, `Over RPC, events go in one list: {"events": […]}.`)

// splitRPCEvents is splitEvents for an RPC's JSON. It passes over a stray key beside the list.
func splitRPCEvents(data []byte, into *jisrv1.SendEventsRequest) error {
	if err := checkSyntaxAtAnyDepth(data); err != nil {
		return err
	}
	if jsontext.Value(data).Kind() != '{' {
		return errNoEventList
	}

	var list jsontext.Value
	hasStrays := false
	for key, value := range wire.Members(data) {
		switch {
		case key == "events" && list == nil:
			list = value
		case key == "events":
			return errNoEventList
		case wire.IsStray(into.ProtoReflect().Descriptor(), key, string(value)):
			hasStrays = true
		default:
			return fault.New(fault.Invalid, "%s is not a field of this request.", fault.Quote(key))
		}
	}

	if list.Kind() == '[' {
		return addEvents(into, list, rpcEvent)
	}
	// With no list, the other keys are most likely an event's own.
	if hasStrays || (list != nil && list.Kind() != 'n') {
		return errNoEventList
	}
	return nil
}

// rpcEvent decodes an event that is understood whole. Any other is left to the inbox, which
// warns of it or fails it alone, and logs it as it came.
func rpcEvent(envelope []byte) *jisrv1.Event {
	if valid.TooDeep(envelope, 0) {
		return undecodedEvent(envelope)
	}

	event := &jisrv1.Event{}
	extras, err := wire.DecodeRPC(envelope, event)
	// An envelope_json stands in place of every other field, known or not.
	if err == nil && (len(extras) == 0 || event.GetEnvelopeJson() != "") {
		return event
	}

	undecoded := undecodedEvent(envelope)
	undecoded.EventId = event.GetEventId()
	return undecoded
}

// checkBesideEvents passes over unknown fields beside a list of events in binary. Without
// that list they are most likely an event's own.
func checkBesideEvents(req *jisrv1.SendEventsRequest) error {
	beside := &jisrv1.SendEventsRequest{}
	beside.ProtoReflect().SetUnknown(req.ProtoReflect().GetUnknown())
	return wire.CheckExtras(wire.DropUnknown(beside), len(req.GetEvents()) > 0)
}

// dropUnknownFields returns a warning for each event that came in binary with such fields, by its index.
func dropUnknownFields(events []*jisrv1.Event) map[int]string {
	warnings := map[int]string{}
	for i, event := range events {
		if extras := wire.DropUnknown(event); len(extras) > 0 {
			first := fault.Quote(extras[0].Path())
			warnings[i] = fmt.Sprintf("%s is not a field of this event. It was left out, as was any other such.", first)
		}
	}
	return warnings
}
