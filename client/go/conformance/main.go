// The Go client's driver, as client/README.md describes it.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"reflect"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	jisr "github.com/jisr-hub/jisr/client/go"
	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
)

// step is one line of input. Each op reads only some of the fields.
type step struct {
	Op  string
	URL string
	Key string

	Service string
	Method  string
	Request json.RawMessage
	Events  []json.RawMessage
	Times   int
	Count   int
	Path    string
	Text    string

	Secret  string
	Headers map[string]string
	Body    string
	Now     int64
}

// answer is one line of output.
type answer = map[string]any

func main() {
	in := json.NewDecoder(os.Stdin)
	out := json.NewEncoder(os.Stdout)
	for in.More() {
		var s step
		check(in.Decode(&s))
		check(out.Encode(s.answer()))
	}
}

// answer runs the step with a client that notes its waits, and does not sleep.
func (s step) answer() answer {
	slept := []float64{}
	noteSleep := func(_ context.Context, pause time.Duration) error {
		slept = append(slept, pause.Seconds())
		return nil
	}
	hub := jisr.New(jisr.Config{URL: s.URL, Key: s.Key, Sleep: noteSleep})

	result, err := s.run(context.Background(), hub)
	if err != nil {
		result = errorAnswer(err)
	}
	result["slept"] = slept
	return result
}

// errorAnswer panics unless the error is one of the client's own.
func errorAnswer(err error) answer {
	failure, ok := errors.AsType[*jisr.Error](err)
	if !ok {
		panic(err)
	}
	return answer{"error": answer{
		"type":        failure.Kind.Error(),
		"code":        failure.Code.String(),
		"message":     failure.Message,
		"retry_after": failure.RetryAfter.Seconds(),
	}}
}

func (s step) run(ctx context.Context, hub *jisr.Client) (answer, error) {
	switch s.Op {
	case "call":
		return s.call(ctx, hub)
	case "paginate":
		return s.paginate(ctx, hub)
	case "watch":
		return s.watch(ctx, hub)
	case "send_events":
		return s.sendEvents(ctx, hub)
	case "upload":
		return s.upload(ctx, hub)
	case "download":
		return s.download(ctx, hub)
	case "to_fils":
		return s.toFils()
	case "verify":
		return s.verify()
	default:
		return answer{"items": nil}, nil
	}
}

// call finds the RPC by reflection: the service orders is the field hub.Orders.
func (s step) call(ctx context.Context, hub *jisr.Client) (answer, error) {
	fieldName := strings.ToUpper(s.Service[:1]) + s.Service[1:]
	service := reflect.ValueOf(hub).Elem().FieldByName(fieldName)
	method := service.MethodByName(s.Method)

	requestType := method.Type().In(1).Elem()
	req := reflect.New(requestType)
	decode(s.Request, req.Interface().(proto.Message))

	results := method.Call([]reflect.Value{reflect.ValueOf(ctx), req})
	if err, failed := results[1].Interface().(error); failed {
		return nil, err
	}
	res := results[0].Interface().(proto.Message)
	return answer{"response": encode(res)}, nil
}

func (s step) paginate(ctx context.Context, hub *jisr.Client) (answer, error) {
	req := decode(s.Request, &jisrv1.ListProductsRequest{})
	products := jisr.All(ctx, hub.Catalog.ListProducts, req, (*jisrv1.ListProductsResponse).GetProducts)

	var items []json.RawMessage
	for product, err := range products {
		if err != nil {
			return nil, err
		}
		items = append(items, encode(product))
	}
	return answer{"items": items}, nil
}

func (s step) watch(ctx context.Context, hub *jisr.Client) (answer, error) {
	req := decode(s.Request, &jisrv1.WatchChangesRequest{})

	var items []json.RawMessage
	for change, err := range hub.WatchChanges(ctx, req) {
		if err != nil {
			return nil, err
		}
		items = append(items, encode(change))
		if len(items) == s.Count {
			break
		}
	}
	return answer{"items": items}, nil
}

// sendEvents sends the same values several times. Only the last outcome is the answer.
func (s step) sendEvents(ctx context.Context, hub *jisr.Client) (answer, error) {
	var events []*jisrv1.Event
	for _, event := range s.Events {
		events = append(events, decode(event, &jisrv1.Event{}))
	}

	var res *jisrv1.SendEventsResponse
	var err error
	for range s.Times {
		res, err = hub.SendEvents(ctx, events...)
	}
	if err != nil {
		return nil, err
	}
	return answer{"response": encode(res)}, nil
}

func (s step) upload(ctx context.Context, hub *jisr.Client) (answer, error) {
	options := decode(s.Request, &jisrv1.UploadBatchRequest{})
	polls := 0
	batch, err := hub.Upload(ctx, s.Path, options, func(*jisrv1.Batch) { polls++ })
	if err != nil {
		return nil, err
	}
	return answer{"response": encode(batch), "progress": polls}, nil
}

func (s step) download(ctx context.Context, hub *jisr.Client) (answer, error) {
	req := decode(s.Request, &jisrv1.ExportCatalogRequest{})
	var text strings.Builder
	if err := hub.DownloadCatalog(ctx, &text, req.GetFormat()); err != nil {
		return nil, err
	}
	return answer{"text": text.String()}, nil
}

func (s step) toFils() (answer, error) {
	fils, err := jisr.ToFils(s.Text)
	if err != nil {
		return nil, err
	}
	return answer{"fils": fmt.Sprint(fils)}, nil
}

func (s step) verify() (answer, error) {
	header := http.Header{}
	for name, value := range s.Headers {
		header.Set(name, value)
	}

	event, err := jisr.VerifyWebhook(s.Secret, header, []byte(s.Body), time.Unix(s.Now, 0))
	if err != nil {
		return nil, err
	}
	kind := strings.ToLower(string(proto.MessageName(event).Name()))
	return answer{kind: encode(event)}, nil
}

func decode[M proto.Message](text json.RawMessage, into M) M {
	check(protojson.Unmarshal(text, into))
	return into
}

func encode(msg proto.Message) json.RawMessage {
	text, err := protojson.Marshal(msg)
	check(err)
	return text
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
