package hubrise

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strconv"

	jisrv1 "github.com/jisr-hub/jisr/gen/jisr/v1"
	"github.com/jisr-hub/jisr/server/internal/base/fault"
	"github.com/jisr-hub/jisr/server/internal/base/spool"
	"github.com/jisr-hub/jisr/server/internal/core/shop"
	"github.com/jisr-hub/jisr/server/internal/edge/api"
	"github.com/jisr-hub/jisr/server/internal/edge/dialect"
)

// own refuses a path that names another shop's location, catalog or customer list.
func own(next api.ForeignHandler) api.ForeignHandler {
	return func(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
		for _, name := range []string{"location", "catalog", "list"} {
			if id := r.PathValue(name); id != "" && id != caller.Shop.GetPublicKey() {
				return 0, nil, fault.New(fault.NotFound, "There is no %s %s.", name, fault.Quote(id))
			}
		}
		return next(w, r, caller)
	}
}

func (s routes) getLocation(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	res, err := s.Hours.Get(r.Context(), caller, nil)
	return http.StatusOK, locationOf(caller.Shop.GetPublicKey(), caller.Shop.GetName(), res.GetHours()), err
}

func (s routes) getOrder(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	res, err := s.Orders.Get(r.Context(), caller, &jisrv1.GetOrderRequest{OrderRef: r.PathValue("id")})
	return http.StatusOK, orderOf(caller.Shop.GetPublicKey(), res.GetOrder()), err
}

func (s routes) getCustomer(_ http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	id, _ := strconv.ParseInt(r.PathValue("id"), 10, 64) // What is no number is no customer's id.
	res, err := s.Customers.Get(r.Context(), caller, &jisrv1.GetCustomerRequest{Id: id})
	return http.StatusOK, customerOf(caller.Shop.GetPublicKey(), caller.Shop.GetCurrency(), res.GetCustomer()), err
}

func catalogOf(in shop.Shop) dialect.Object {
	return dialect.Object{"id": in.GetPublicKey(), "location_id": in.GetPublicKey(), "name": in.GetName(), "created_at": dialect.Time(in.GetCreatedAt())}
}

func (routes) listCatalogs(_ http.ResponseWriter, _ *http.Request, caller *shop.Caller) (int, any, error) {
	return http.StatusOK, []dialect.Object{catalogOf(caller.Shop)}, nil
}

func (s routes) getCatalog(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	if r.URL.Query().Get("hide_data") == "true" {
		return http.StatusOK, catalogOf(caller.Shop), nil
	}
	tree, err := s.Catalog.Categories(r.Context(), caller, nil)
	if err != nil {
		return 0, nil, err
	}
	before := fmt.Sprintf(`%s,"data":{"variants":[],"option_lists":[],"deals":[],"discounts":[],"charges":[],"categories":%s,"products":`,
		bytes.TrimSuffix(api.Encode(catalogOf(caller.Shop)), []byte("}")), api.Encode(categoriesOf(tree.GetCategories(), nil, []dialect.Object{})))
	return 0, nil, s.sendProducts(w, r, caller, before, "}}", func(p *jisrv1.Product) dialect.Object { return productOf(p, caller.Shop.GetCurrency()) })
}

func (s routes) getInventory(w http.ResponseWriter, r *http.Request, caller *shop.Caller) (int, any, error) {
	return 0, nil, s.sendProducts(w, r, caller, "", "", func(p *jisrv1.Product) dialect.Object { return stockOf(p.GetSku(), p.StockQty, p.GetTrackStock()) })
}

// sendProducts writes an array with an entry for each active product. HubRise
// sends these whole, so it goes by way of the disk.
func (s routes) sendProducts(w http.ResponseWriter, r *http.Request, caller *shop.Caller, before, after string, entry func(*jisrv1.Product) dialect.Object) error {
	file, err := spool.Write(func(to io.Writer) error {
		// The spool's buffer keeps a failed write, and reports it at the end.
		fmt.Fprint(to, before, "[")
		separator := ""
		for p, err := range s.Catalog.All(r.Context(), caller) {
			if err != nil {
				return err
			}
			if p.GetIsActive() {
				fmt.Fprintf(to, "%s%s", separator, api.Encode(entry(p)))
				separator = ","
			}
		}
		_, err := fmt.Fprint(to, "]", after)
		return err
	})
	if err != nil {
		return err
	}
	defer file.Close()
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.Copy(w, file)
	return nil
}
