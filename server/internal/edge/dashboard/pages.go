package dashboard

import (
	"slices"

	"github.com/jisr-hub/jisr/server/internal/edge/api"
)

const (
	shopPath   = "/shops/{shop}"
	signInPath = "/sign-in"

	signInTemplate  = "signin"
	problemTemplate = "problem"

	uploadAction = "upload"
)

// page is one address. Its forms post to that same address, and name an action in
// "do", so that a refusal is shown beside the form with what was typed.
type page struct {
	path string
	// template is the name of a file in pages/.
	template string
	load     []step
	actions  map[string]step
}

func (d *dashboard) pages() []page {
	return slices.Concat(
		d.entryPages(),
		d.shopPages(),
		d.importPages(),
		d.catalogPages(),
		d.orderPages(),
		d.quotePages(),
		d.deliveryPages(),
		d.eventPages(),
	)
}

// entryPages are those outside any shop.
func (d *dashboard) entryPages() []page {
	return []page{
		{
			path:     signInPath,
			template: signInTemplate,
			actions: map[string]step{
				"sign-in":  d.signIn,
				"sign-out": d.signOut,
			},
		},
		{
			path:     "/{$}",
			template: "shops",
			load:     []step{operatorOnly(fetch("Shops", d.ListShops))},
			actions:  map[string]step{"create": operatorOnly(d.createShop)},
		},
	}
}

func (d *dashboard) shopPages() []page {
	return []page{
		{
			path:     shopPath,
			template: "overview",
			load: []step{
				fetch("Overview", d.GetOverview),
				fetch("Integration", d.GetIntegration),
			},
			actions: map[string]step{"redrive-all": d.redriveAll},
		},
		{
			path:     shopPath + "/integration",
			template: "integration",
			load: []step{
				fetch("Integration", d.GetIntegration),
				fetchAll("Connections", d.ListConnections),
				fetch("Channels", d.GetChannels),
			},
			actions: map[string]step{
				"provision":      submitAndShow("Provisioned", d.ProvisionIntegration),
				"url":            d.saveURL,
				"header":         d.saveHeader,
				"no-headers":     d.removeHeaders,
				"disable":        submit(d.DisableIntegration),
				"test":           submitAndShow("Tested", d.TestIntegration),
				"connect":        submitAndShow("Connected", d.CreateConnection),
				"rotate":         submitAndShow("Connected", d.RotateConnection),
				"revoke":         submit(d.RevokeConnection),
				"keeta":          submit(d.SetKeetaChannel),
				"keeta-off":      submit(d.DeleteKeetaChannel),
				"keeta-register": submitAndShow("Registered", d.RegisterKeetaChannel),
				"keysers":        submit(d.SetKeysersChannel),
				"keysers-off":    submit(d.DeleteKeysersChannel),
				"settings":       d.saveSettings,
			},
		},
		{
			// Any address in a shop that no other page has.
			path:     shopPath + "/",
			template: problemTemplate,
			load:     []step{noSuchPage},
		},
	}
}

func noSuchPage(c *pageContext) error {
	return api.NoRoute(c.r)
}

func (d *dashboard) importPages() []page {
	return []page{
		{
			path:     shopPath + "/imports",
			template: "imports",
			load:     []step{fetch("Batches", d.ListBatches)},
			actions: map[string]step{
				uploadAction: d.upload,
				"forget":     d.forgetColumns,
			},
		},
		{
			path:     shopPath + "/files/{file}",
			template: "columns",
			load:     []step{d.listColumns},
			actions:  map[string]step{"map": d.mapColumns},
		},
		{
			path:     shopPath + "/imports/{batch_id}",
			template: "import",
			load:     []step{fetch("Batch", d.GetBatch)},
			actions: map[string]step{
				"confirm": d.confirmImport,
				"decimal": d.chooseDecimal,
				"undo":    d.undoImport,
				"retry":   submit(d.RetryBatch),
			},
		},
		{
			path:     shopPath + "/imports/{batch_id}/columns",
			template: "columns",
			load:     []step{d.listColumns},
			actions:  map[string]step{"map": d.mapColumns},
		},
		{
			path:     shopPath + "/imports/{batch_id}/errors",
			template: problemTemplate,
			load:     []step{download(d.RefusedRowsFile)},
		},
	}
}

func (d *dashboard) catalogPages() []page {
	return []page{
		{
			path:     shopPath + "/catalog",
			template: "catalog",
			load: []step{
				fetch("Products", d.ListProducts),
				fetch("Categories", d.ListCategories),
			},
		},
		{
			path:     shopPath + "/catalog/export",
			template: problemTemplate,
			load:     []step{download(d.CatalogFile)},
		},
	}
}

func (d *dashboard) orderPages() []page {
	return []page{
		{
			path:     shopPath + "/orders",
			template: "orders",
			load:     []step{d.findOrListOrders},
		},
		{
			path:     shopPath + "/orders/{order_ref}",
			template: "order",
			load: []step{
				fetch("Order", d.GetOrder),
				fetchAll("Deliveries", d.ListDeliveries),
			},
			actions: map[string]step{
				"cancel":  submit(d.CancelOrder),
				"redrive": submit(d.RedriveDelivery),
			},
		},
	}
}

func (d *dashboard) quotePages() []page {
	return []page{
		{
			path:     shopPath + "/quotes",
			template: "quotes",
			load:     []step{fetch("Quotes", d.ListQuotes)},
		},
		{
			path:     shopPath + "/quotes/{id}",
			template: "quote",
			load:     []step{fetch("Quote", d.GetQuote)},
			actions: map[string]step{
				"reprice": d.repriceQuote,
				"approve": d.approveQuote,
				"reject":  submit(d.RejectQuote),
			},
		},
	}
}

func (d *dashboard) deliveryPages() []page {
	return []page{
		{
			path:     shopPath + "/deliveries",
			template: "deliveries",
			load: []step{
				fetch("Deliveries", d.ListDeliveries),
				fetchAll("Subscriptions", d.ListSubscriptions),
			},
			actions: map[string]step{
				"redrive":     submit(d.RedriveDelivery),
				"redrive-all": d.redriveAll,
				"resume":      submit(d.ResumeSubscription),
			},
		},
		{
			path:     shopPath + "/deliveries/{id}",
			template: "delivery",
			load:     []step{fetch("Delivery", d.GetDelivery)},
			actions:  map[string]step{"redrive": submit(d.RedriveDelivery)},
		},
	}
}

func (d *dashboard) eventPages() []page {
	return []page{
		{
			path:     shopPath + "/events",
			template: "events",
			load:     []step{fetch("Events", d.ListEvents)},
		},
		{
			path:     shopPath + "/events/{id}",
			template: "event",
			load:     []step{fetch("Event", d.GetEvent)},
			actions:  map[string]step{"replay": submitAndShow("Replayed", d.ReplayEvent)},
		},
	}
}
