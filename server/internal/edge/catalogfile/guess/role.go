package guess

// Role is what a column holds. It is a heading of the vocabulary, and is stored with a batch.
type Role string

// The roles that a column can be used in.
const (
	SKU        Role = "sku"
	ExternalID Role = "external_id"
	Barcode    Role = "barcode"
	// ID is another system's number for the product. It serves only to make a missing SKU.
	ID Role = "id"

	// Title, Desc, Brand and the categories also come in a language: see [Role.In].
	Title Role = "title"
	Desc  Role = "desc"
	Brand Role = "brand"
	// TitleIfNew marks a Title that may be something else, and so never renames a stored product.
	TitleIfNew Role = "title_if_new"
	// Category is one level of a path, and Paths is a list of whole ones.
	Category Role = "category"
	Paths    Role = "category_paths"
	Images   Role = "img_urls"

	Price        Role = "price"
	PriceFils    Role = "price_fils"
	Discount     Role = "discount_price"
	DiscountFils Role = "discount_price_fils"
	// Charged is what is paid beside a Price that is only compared with, and may be blank.
	Charged         Role = "charged_price"
	DiscountAmount  Role = "discount_amount"
	DiscountPercent Role = "discount_percent"
	SaleFrom        Role = "discount_starts_at"
	SaleTo          Role = "discount_ends_at"
	Currency        Role = "currency"

	Stock Role = "stock_qty"
	// The stock is the sum of each StockPart. A Recount, where it is filled in, replaces the part before it.
	StockPart    Role = "stock_part"
	Recount      Role = "stock_recount"
	Availability Role = "availability"
	TrackStock   Role = "track_stock"
	Backorder    Role = "allow_backorder"
	Active       Role = "is_active"
	Hidden       Role = "is_hidden"

	Group   Role = "variant_group"
	Options Role = "variant_options"
	// Each OptionName goes with the OptionValue that follows it. An Attribute is named by its header.
	OptionName  Role = "option_name"
	OptionValue Role = "option_value"
	Variation   Role = "variation"
	Attribute   Role = "attribute"

	// Metadata is a whole object. One key of it has the role "metadata.KEY".
	Metadata Role = "metadata"
)

// The roles that only names have. A column ends in one of those above, or unused.
const (
	unknown      Role = ""
	unused       Role = "unused"
	cost         Role = "cost"
	rowNumber    Role = "row_number"
	department   Role = "department"
	subcategory  Role = "subcategory"
	regularPrice Role = "regular_price"
	formerPrice  Role = "former_price"
	salePrice    Role = "sale_price"
	anyDiscount  Role = "discount"
	maybePrice   Role = "maybe_price"
	newStock     Role = "new_stock"
	maybeStock   Role = "maybe_stock"
	record       Role = "record"
	contact      Role = "contact"
	date         Role = "date"
	total        Role = "total"
)

// Language is the ending of a role whose text is in one language.
type Language string

// The languages.
const (
	English Language = "_en"
	Arabic  Language = "_ar"
)

// In returns the role for text in one language, such as "title_ar".
func (r Role) In(language Language) Role {
	return r + Role(language)
}
