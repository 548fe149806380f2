package catalog

import (
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/jisr-hub/jisr/server/internal/base/fold"
	"github.com/jisr-hub/jisr/server/internal/base/store"
	"github.com/jisr-hub/jisr/server/internal/core/timeline"
)

// columnGroup is some columns of the products table that are read and written together.
type columnGroup struct {
	names   string
	targets func(*storedProduct) []any
	values  func(*storedProduct) []any
}

var (
	identityColumns = columnGroup{
		names: "sku, external_id, barcode, track_stock, allow_backorder, is_active",
		targets: func(p *storedProduct) []any {
			return []any{&p.Sku, &p.ExternalId, &p.Barcode, &p.TrackStock, &p.AllowBackorder, &p.IsActive}
		},
		values: func(p *storedProduct) []any {
			return []any{p.GetSku(), p.ExternalId, p.Barcode, p.GetTrackStock(), p.GetAllowBackorder(), p.GetIsActive()}
		},
	}

	priceColumns = columnGroup{
		names: "price_fils, discount_price_fils, discount_starts_at, discount_ends_at, discount_turns_at",
		targets: func(p *storedProduct) []any {
			return []any{
				&p.PriceFils, &p.DiscountPriceFils,
				store.Timestamp(&p.DiscountStartsAt), store.Timestamp(&p.DiscountEndsAt),
				store.Time(&p.discountTurnsAt),
			}
		},
		values: func(p *storedProduct) []any {
			sale := discountOf(p.Product)
			return []any{p.PriceFils, sale.fils, timeOrZero(sale.startsAt), timeOrZero(sale.endsAt), p.discountTurnsAt}
		},
	}

	stockColumns = columnGroup{
		names: "stock_qty, stock_reported, stock_true_at, stock_held, stock_held_least",
		targets: func(p *storedProduct) []any {
			s := &p.stock
			return []any{&p.StockQty, &s.reported, store.Time(&s.trueAt), &s.held, &s.heldAtLeast}
		},
		values: func(p *storedProduct) []any {
			return []any{p.stock.forSale(), p.stock.reported, p.stock.trueAt, p.stock.held, p.stock.heldAtLeast}
		},
	}

	contentColumns = columnGroup{
		names: "content_version, updated_at, search_rank, content",
		targets: func(p *storedProduct) []any {
			return []any{&p.ContentVersion, store.Timestamp(&p.UpdatedAt), &p.searchRank, store.Proto(p.Product)}
		},
		values: func(p *storedProduct) []any {
			content, _ := proto.Marshal(textOf(p.Product)) // Its text has been checked.
			return []any{p.GetContentVersion(), p.GetUpdatedAt().AsTime(), p.searchRank, content}
		},
	}

	// filterColumns are for the list's filters, and never read back.
	filterColumns = columnGroup{
		names: "brand_en, brand_ar, variant_group",
		values: func(p *storedProduct) []any {
			return []any{
				foldedOrNull(p.GetBrand().GetEn()), foldedOrNull(p.GetBrand().GetAr()),
				store.NullIfZero(p.GetVariantGroup()),
			}
		},
	}

	contentGuardColumns  = guardGroup("content", func(g *guards) *timeline.Guard { return &g.content })
	priceGuardColumns    = guardGroup("price", func(g *guards) *timeline.Guard { return &g.price })
	discountGuardColumns = guardGroup("discount", func(g *guards) *timeline.Guard { return &g.discount })
	stockGuardColumns    = guardGroup("stock", func(g *guards) *timeline.Guard { return &g.stock })
)

func guardGroup(part string, pick func(*guards) *timeline.Guard) columnGroup {
	return columnGroup{
		names: part + "_at, " + part + "_lead, " + part + "_arrived, " + part + "_dated",
		targets: func(p *storedProduct) []any {
			g := pick(&p.guards)
			return []any{store.Time(&g.At), &g.Lead, store.Time(&g.Arrived), &g.Dated}
		},
		values: func(p *storedProduct) []any {
			g := pick(&p.guards)
			// Until the part is first written, *_arrived is 0.
			return []any{g.At, g.Lead, max(0, g.Arrived.UnixMicro()), g.Dated}
		},
	}
}

func foldedOrNull(text string) any { return store.NullIfZero(fold.Text(text)) }

// columnSet is the groups of one statement.
type columnSet struct {
	groups []columnGroup
	names  string
	count  int
}

func setOf(groups ...columnGroup) columnSet {
	var names []string
	for _, group := range groups {
		names = append(names, group.names)
	}
	joined := strings.Join(names, ", ")
	return columnSet{groups: groups, names: joined, count: strings.Count(joined, ",") + 1}
}

func (s columnSet) with(groups ...columnGroup) columnSet {
	return setOf(slices.Concat(s.groups, groups)...)
}

// scan reads the id, and then the set.
func (s columnSet) scan(row store.Row) (*storedProduct, error) {
	p := newStoredProduct()
	targets := make([]any, 0, 1+s.count)
	targets = append(targets, &p.id)
	for _, group := range s.groups {
		targets = append(targets, group.targets(p)...)
	}
	err := row.Scan(targets...)
	return p, err
}

// values leaves room for the few arguments that follow them in a statement.
func (s columnSet) values(p *storedProduct) []any {
	values := make([]any, 0, s.count+2)
	for _, group := range s.groups {
		values = append(values, group.values(p)...)
	}
	return values
}

func (s columnSet) placeholders() string {
	return strings.Repeat("?, ", s.count-1) + "?"
}

// assignments is for an UPDATE's SET.
func (s columnSet) assignments() string {
	return "(" + s.names + ") = (" + s.placeholders() + ")"
}

// projection is how much of a product to read.
type projection struct {
	// query goes up to the WHERE.
	query string
	scan  func(store.Row) (*storedProduct, error)
}

func (s columnSet) projection() projection {
	return projection{query: "SELECT id, " + s.names + " FROM products", scan: s.scan}
}

var (
	shownSet = setOf(identityColumns, priceColumns, stockColumns, contentColumns)
	guardSet = setOf(contentGuardColumns, priceGuardColumns, discountGuardColumns, stockGuardColumns)
	wholeSet = shownSet.with(guardSet.groups...)
	savedSet = wholeSet.with(filterColumns)
	stockSet = setOf(stockColumns, stockGuardColumns)

	// whole is for a write, and shown for a read.
	whole = wholeSet.projection()
	shown = shownSet.projection()
	// stockOnly is enough for a change of stock, and spares it the text.
	stockOnly = stockSet.with(identityColumns).projection()
	// presence is enough to tell whether a file may deactivate a product.
	presence = setOf(identityColumns, contentGuardColumns).projection()

	insertProduct = "INSERT INTO products (" + savedSet.names + ", shop_id) VALUES (" + savedSet.placeholders() + ", ?)"
	updateProduct = "UPDATE products SET " + savedSet.assignments() + " WHERE id = ?"
	updateStock   = "UPDATE products SET " + stockSet.assignments() + ", updated_at = ? WHERE id = ?"
)
