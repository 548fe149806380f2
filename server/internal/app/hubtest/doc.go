// Package hubtest runs a real hub on loopback for tests, with a real database and a fake clock,
// and talks to it as its users do.
//
// A test starts a Hub, makes a Shop, and calls JSON routes with the Client of one of the shop's roles.
// Each call gives a Reply, which is checked against a pattern (see Reply.Want):
//
//	s := Start(t).NewShop("")
//	s.Upsert("A", Stocked)
//	s.Place("A", 3)
//	s.Read("A").Want(`{"stock_qty":7}`)
//	s.Hooks.Next().Want(`{"event_type":"order.placed"}`)
//
// JSON is written as text. Where a function takes settings or "more", these are members of an object,
// such as `"price_fils":5,"stock_qty":1`.
//
// Three things come without being asked for. Every JSON reply is held to the OpenAPI document.
// A Scenario runs over JSON, Connect, gRPC and gRPC-Web. And a package whose TestMain calls
// MainWithLeakCheck runs on SQLite and then on PostgreSQL.
package hubtest
