package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/types/known/emptypb"

	. "github.com/jisr-hub/jisr/server/internal/app/hubtest"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect/keeta"
)

// holder is a key of one role.
type holder struct {
	*Client
	role   string
	id     string
	secret string
}

// holdersOf returns one for each role, in the order of the tables' words.
func holdersOf(s *Shop) []holder {
	connection := func(role string) holder {
		made := s.Operator.Post(s.Admin+"/connections", fmt.Sprintf(`{"name":"x","role":%q}`, role))
		secret, _ := made.At("signing_secret").(string)
		return holder{Client: s.Operator.WithKey(made.Text("api_key")), role: role, id: made.Text("id"), secret: secret}
	}
	return []holder{
		connection("catalog"),
		connection("agent"),
		connection("storefront"),
		connection("subscriber"),
		{Client: s.Connector, role: "connector", id: "0", secret: s.Secret},
		connection("owner"),
		{Client: s.Operator, role: "operator", id: "0"},
	}
}

// door is one way to make one call.
type door struct {
	name string
	want string
	// admits tries it.
	admits func(holder) bool
}

func TestEveryCallAdmitsJustTheRolesInTheTable(t *testing.T) {
	t.Parallel()
	h := Start(t)
	s := h.NewKeetaShop()
	s.UseKeysers()
	holders := holdersOf(s)

	doors := append(rpcDoors(t, h), signedDoors(s)...)
	for route, want := range routeRoles {
		verb, path, _ := strings.Cut(route, " ")
		doors = append(doors, routeDoor(verb, path, want))
	}

	for _, each := range doors {
		var admitted []string
		for _, who := range holders {
			if each.admits(who) {
				admitted = append(admitted, who.role)
			}
		}
		if got := strings.Join(admitted, " "); got != each.want {
			t.Errorf("%s admits %q, want %q", each.name, got, each.want)
		}
	}
}

// rpcDoors returns every RPC and stream of the contract, over each protocol and JSON route.
func rpcDoors(t *testing.T, h *Hub) []door {
	methods, err := api.Methods()
	Must(t, err)

	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	t.Cleanup(transport.CloseIdleConnections)
	http2 := &http.Client{Transport: transport}
	protocols := map[Protocol][]connect.ClientOption{
		Connect: nil,
		GRPC:    {connect.WithGRPC()},
		GRPCWeb: {connect.WithGRPCWeb()},
	}

	var doors []door
	for _, method := range methods {
		want, listed := rpcRoles[string(method.Name())]
		Equal(t, "the table has "+method.Procedure, listed, true)

		for _, route := range method.Routes {
			doors = append(doors, routeDoor(route.Verb, pathParameter.ReplaceAllString(route.Path, "1"), want))
		}
		for protocol, options := range protocols {
			client := connect.NewClient[emptypb.Empty, emptypb.Empty](http2, h.URL+method.Procedure, options...)
			doors = append(doors, door{
				name:   fmt.Sprint(method.Name(), " over ", protocol),
				want:   want,
				admits: func(who holder) bool { return passedRoleCheck(t, callEmpty(who, client, method).Error()) },
			})
		}
	}
	Equal(t, "the table's RPCs", len(rpcRoles), len(methods))
	return doors
}

// absentShop is named in each call. The guard looks for it just after it has checked the role, so nothing is run.
const absentShop = "pk_live_none"

func passedRoleCheck(t testing.TB, refusal string) bool {
	if strings.Contains(refusal, "This key has the role") {
		return false
	}
	if !strings.Contains(refusal, "There is no shop") {
		t.Fatalf("the guard did not answer: %s", refusal)
	}
	return true
}

func callEmpty(who holder, client *connect.Client[emptypb.Empty, emptypb.Empty], method *api.Method) error {
	req := connect.NewRequest(&emptypb.Empty{})
	req.Header().Set("X-API-Key", who.Key)
	req.Header().Set("X-Shop", absentShop)
	if !method.IsStreamingServer() {
		_, err := client.CallUnary(who.T.Context(), req)
		return err
	}

	stream, err := client.CallServerStream(who.T.Context(), req)
	if err != nil {
		return err
	}
	defer stream.Close()
	stream.Receive()
	return stream.Err()
}

func routeDoor(verb, path, want string) door {
	admits := func(who holder) bool {
		reply, err := who.WithHeader("X-Shop", absentShop).TrySend(verb, path, nil)
		Must(who.T, err)
		return passedRoleCheck(who.T, reply.Body)
	}
	return door{name: verb + " " + path, want: want, admits: admits}
}

// signedDoors returns the ways in that want a signature or a form, and not just a key in a header.
func signedDoors(s *Shop) []door {
	hooks := NewReceiver(s.T)
	setURL := func(sender *Client, who holder) bool {
		body := fmt.Sprintf(`{"appId":%s,"eventId":1001,"url":%q}`, who.id, hooks.URL)
		signed := keeta.Signed(*sender.URL+keeta.SetURLPath, []byte(body), who.secret)
		return sender.Post(keeta.SetURLPath, string(signed)).Text("code") == "0"
	}

	return []door{
		{
			// The operator has no secret to sign with.
			name:   "Keeta's URL, with a key",
			want:   "storefront subscriber connector owner",
			admits: func(who holder) bool { return setURL(who.Client, who) },
		},
		{
			// The connector is never told its id.
			name:   "Keeta's URL, by a signature alone",
			want:   "storefront subscriber owner",
			admits: func(who holder) bool { return setURL(s.Anyone(), who) },
		},
		{
			name: "Keeta's webhook",
			admits: func(who holder) bool {
				return who.Post("/keeta/"+s.Key+"/webhook", `{"eventId":1001}`).Text("code") != "115000100"
			},
		},
		{
			name:   "the quote bot's webhook",
			admits: func(who holder) bool { return who.Post(s.BotPath(), Offer()).Status != http.StatusUnauthorized },
		},
		{
			name: "signing in",
			want: "owner operator",
			admits: func(who holder) bool {
				return s.Anyone().Post("/sign-in", "do=sign-in&key="+who.Key).Status != http.StatusForbidden
			},
		},
	}
}
