package dashboard

import (
	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

type actions = map[string]step

func (d *dashboard) pages() []page {
	const in = "/shops/{shop}"
	integration := fetch("Integration", d.GetIntegration)
	return []page{
		{"/sign-in", "signin", nil, actions{"sign-in": d.signIn, "sign-out": d.signOut}},
		{"/{$}", "shops", []step{operatorOnly(fetch("Shops", d.ListShops))}, actions{"create": operatorOnly(d.createShop)}},
		{in, "overview", []step{fetch("Overview", d.GetOverview), integration}, actions{"redrive-all": submit(d.RedriveDeliveries)}},
		{in + "/integration", "integration", []step{integration, fetchAll("Connections", d.ListConnections), fetch("Channels", d.GetChannels)}, actions{
			"provision": show("Provisioned", d.ProvisionIntegration), "url": d.saveURL,
			"disable": submit(d.DisableIntegration), "test": show("Tested", d.TestIntegration),
			"connect": show("Connected", d.CreateConnection), "rotate": show("Connected", d.RotateConnection), "revoke": submit(d.RevokeConnection),
			"keeta": submit(d.SetKeetaChannel), "keeta-off": submit(d.DeleteKeetaChannel), "keeta-register": show("Registered", d.RegisterKeetaChannel),
			"keysers": submit(d.SetKeysersChannel), "keysers-off": submit(d.DeleteKeysersChannel),
			"settings": d.saveSettings,
		}},
		{in + "/imports", "imports", []step{fetch("Batches", d.ListBatches)}, actions{"upload": d.upload}},
		{in + "/files/{file}", "columns", []step{d.listColumns}, actions{"map": d.mapColumns}},
		{in + "/imports/{batch_id}", "import", []step{fetch("Batch", d.GetBatch)}, actions{"confirm": d.confirm, "retry": submit(d.RetryBatch)}},
		{in + "/imports/{batch_id}/errors", "problem", []step{download(d.RefusedRowsFile)}, nil},
		{in + "/catalog", "catalog", []step{fetch("Products", d.ListProducts), fetch("Categories", d.ListCategories)}, nil},
		{in + "/catalog/export", "problem", []step{download(d.CatalogFile)}, nil},
		{in + "/orders", "orders", []step{d.findOrder}, nil},
		{in + "/orders/{order_ref}", "order", []step{fetch("Order", d.GetOrder), fetchAll("Deliveries", d.ListDeliveries)}, actions{
			"cancel": submit(d.CancelOrder), "redrive": submit(d.RedriveDelivery),
		}},
		{in + "/quotes", "quotes", []step{fetch("Quotes", d.ListQuotes)}, nil},
		{in + "/quotes/{id}", "quote", []step{fetch("Quote", d.GetQuote)}, actions{"reprice": d.reprice, "approve": d.approve, "reject": submit(d.RejectQuote)}},
		{in + "/deliveries", "deliveries", []step{fetch("Deliveries", d.ListDeliveries), fetchAll("Subscriptions", d.ListSubscriptions)}, actions{
			"redrive": submit(d.RedriveDelivery), "redrive-all": submit(d.RedriveDeliveries), "resume": submit(d.ResumeSubscription),
		}},
		{in + "/deliveries/{id}", "delivery", []step{fetch("Delivery", d.GetDelivery)}, actions{"redrive": submit(d.RedriveDelivery)}},
		{in + "/", "problem", []step{func(v *visit) error { return api.NoRoute(v.r) }}, nil},
		{in + "/events", "events", []step{fetch("Events", d.ListEvents)}, nil},
		{in + "/events/{id}", "event", []step{fetch("Event", d.GetEvent)}, actions{"replay": show("Replayed", d.ReplayEvent)}},
	}
}
