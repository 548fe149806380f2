package hubrise

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strconv"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

func (s routes) getLocation(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	res, err := s.Hours.Get(r.Context(), caller, nil)
	if err != nil {
		return 0, nil, err
	}
	return http.StatusOK, locationOf(caller.Shop.GetPublicKey(), caller.Shop.GetName(), res.GetHours()), nil
}

func (s routes) getOrder(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	res, err := s.Orders.Get(r.Context(), caller, &jisrv1.GetOrderRequest{OrderRef: r.PathValue("id")})
	if err != nil {
		return 0, nil, err
	}
	return http.StatusOK, orderOf(caller.Shop.GetPublicKey(), res.GetOrder()), nil
}

func (s routes) getCustomer(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // What is no number is no customer's id.
	res, err := s.Customers.Get(r.Context(), caller, &jisrv1.GetCustomerRequest{Id: id})
	if err != nil {
		return 0, nil, err
	}
	return http.StatusOK, customerOf(caller.Shop.GetPublicKey(), caller.Shop.GetCurrency(), res.GetCustomer()), nil
}

func (routes) listCatalogs(_ http.ResponseWriter, _ *http.Request, caller *shop.Caller) (int, any, error) {
	return http.StatusOK, []dialect.Object{catalogOf(caller.Shop)}, nil
}

func (s routes) getCatalog(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	summary := catalogOf(caller.Shop)
	if r.URL.Query().Get("hide_data") == "true" {
		return http.StatusOK, summary, nil
	}

	tree, err := s.Catalog.Categories(r.Context(), caller, nil)
	if err != nil {
		return 0, nil, err
	}
	categories := appendCategories([]dialect.Object{}, tree.GetCategories(), nil)
	entryOf := func(p *jisrv1.Product) dialect.Object {
		return productOf(p, caller.Shop.GetCurrency())
	}

	// The products are streamed, so the objects around them are opened and closed by hand.
	return 0, nil, sendSpooled(w, func(to io.Writer) error {
		unclosedSummary := bytes.TrimSuffix(api.Encode(summary), []byte("}"))
		fmt.Fprintf(to, `%s,"data":{`, unclosedSummary)
		fmt.Fprint(to, `"variants":[],"option_lists":[],"deals":[],"discounts":[],"charges":[],`)
		fmt.Fprintf(to, `"categories":%s,"products":`, api.Encode(categories))
		if err := s.writeProducts(r.Context(), to, caller, entryOf); err != nil {
			return err
		}
		_, err := fmt.Fprint(to, "}}")
		return err
	})
}

func (s routes) getInventory(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	entryOf := func(p *jisrv1.Product) dialect.Object {
		return stockOf(p, p.StockQty)
	}
	return 0, nil, sendSpooled(w, func(to io.Writer) error {
		return s.writeProducts(r.Context(), to, caller, entryOf)
	})
}

// writeProducts writes an array with an entry for each active product.
func (s routes) writeProducts(
	ctx context.Context,
	to io.Writer,
	caller *shop.Caller,
	entryOf func(*jisrv1.Product) dialect.Object,
) error {
	fmt.Fprint(to, "[")
	separator := ""
	for product, err := range s.Catalog.All(ctx, caller) {
		if err != nil {
			return err
		}
		if product.GetIsActive() {
			fmt.Fprintf(to, "%s%s", separator, api.Encode(entryOf(product)))
			separator = ","
		}
	}
	_, err := fmt.Fprint(to, "]")
	return err
}

// sendSpooled replies with the JSON that write makes. HubRise sends a catalog whole,
// so it goes by way of the disk. The spool's buffer keeps a failed write and reports
// it at the end, so write need not check each one.
func sendSpooled(w http.ResponseWriter, write func(io.Writer) error) error {
	file, err := spool.Write(write)
	if err != nil {
		return err
	}
	defer file.Close()

	w.Header().Set("Content-Type", "application/json")
	_, _ = io.Copy(w, file) // The reply has begun, so a failure cannot be reported.
	return nil
}
