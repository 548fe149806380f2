package dashboard

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/text/language"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/jisr-hub/jisr/server/internal/base/enum"
	"github.com/jisr-hub/jisr/server/internal/base/money"
)

const languageCookieLife = 365 * 24 * time.Hour

// arabicTexts has every English text of the pages, and its translation.
var arabicTexts = sync.OnceValue(loadArabicTexts)

// loadArabicTexts panics on an error, since the file is built in.
func loadArabicTexts() map[string]string {
	encoded, err := files.ReadFile("arabic.json")
	if err != nil {
		panic(err)
	}
	var texts map[string]string
	if err := json.Unmarshal(encoded, &texts); err != nil {
		panic(err)
	}
	return texts
}

// chooseLanguage returns the one asked for in the query, which it remembers; or else
// the one asked for last time, or by the browser.
func (d *dashboard) chooseLanguage(w http.ResponseWriter, r *http.Request) string {
	asked := r.URL.Query().Get("lang")
	if isSupportedLanguage(asked) {
		d.setCookie(w, r, languageCookie, asked, languageCookieLife)
		return asked
	}

	accepted := cmp.Or(cookieValue(r, languageCookie), r.Header.Get("Accept-Language"))
	preferred, _, _ := language.ParseAcceptLanguage(accepted)
	for _, tag := range preferred {
		base, _ := tag.Base()
		if isSupportedLanguage(base.String()) {
			return base.String()
		}
	}
	return "en"
}

func isSupportedLanguage(code string) bool {
	return code == "ar" || code == "en"
}

// translator is a language's code, with the template functions that depend on it.
type translator string

func (lang translator) text(english string) string {
	if lang == "ar" {
		return cmp.Or(arabicTexts()[english], english)
	}
	return english
}

// pick chooses between a shop's own two texts.
func (lang translator) pick(english, arabic string) string {
	if lang == "ar" {
		return cmp.Or(arabic, english)
	}
	return cmp.Or(english, arabic)
}

// price has no text of a user's in it: a currency is a checked ISO code.
func (lang translator) price(fils int64, currency string) string {
	const noBreakSpace = "\u00a0"
	return money.Show(fils, currency) + noBreakSpace + lang.text(currency)
}

// label turns a name such as "visa_pos" into words.
func (lang translator) label(value any) string {
	return lang.text(englishLabel(nameOf(value)))
}

// nameOf returns an enum value's name in the contract, and any other value as text.
func nameOf(value any) string {
	if known, ok := value.(protoreflect.Enum); ok {
		return enum.Name(known)
	}
	return fmt.Sprint(value)
}

func englishLabel(name string) string {
	if name == "" {
		return ""
	}
	if label, ok := specialLabels[name]; ok {
		return label
	}
	words := strings.ReplaceAll(name, "_", " ")
	return strings.ToUpper(words[:1]) + words[1:]
}

// specialLabels has the names that are not their own words.
var specialLabels = map[string]string{
	// Ways to pay.
	"cod":      "Cash on delivery",
	"visa_pos": "Card on delivery",
	"cliq":     "CliQ",

	// Sources, layouts and dialects.
	"whatsapp":    "WhatsApp",
	"woocommerce": "WooCommerce",
	"hubrise":     "HubRise",
	"canonical":   "Standard",
	"sheet":       "Your own sheet",
	"native":      "Jisr",
	"keysers":     "Quote bot",

	// Statuses.
	"error":   "Refused",
	"inbox":   "In the inbox",
	"started": "Running",

	// Formats of files, and modes of import.
	"json":    "JSON",
	"csv":     "CSV",
	"xml":     "XML",
	"xlsx":    "Excel",
	"xls":     "Excel 97-2003",
	"ods":     "OpenDocument",
	"html":    "HTML",
	"upsert":  "Add and update products",
	"merge":   "Update products, and add none",
	"replace": "Add and update, and hide the rest",

	// A product's fields.
	"sku":                 "SKU",
	"external_id":         "Your system's id",
	"title":               "Name",
	"desc":                "Description",
	"title_en":            "Name in English",
	"title_ar":            "Name in Arabic",
	"desc_en":             "Description in English",
	"desc_ar":             "Description in Arabic",
	"stock_qty":           "Stock",
	"is_active":           "Active",
	"img_urls":            "Images",
	"brand_en":            "Brand in English",
	"brand_ar":            "Brand in Arabic",
	"price_fils":          "Price in fils",
	"discount_price_fils": "Sale price in fils",
	"discount_price":      "Sale price",
	"category_paths":      "Categories",
	"category_paths_ar":   "Categories in Arabic",
	"id":                  "Another system's number",
	"metadata":            "Extra fields",
	"allow_backorder":     "Sold even when out of stock",
	"discount_starts_at":  "Start of the sale",
	"discount_ends_at":    "End of the sale",

	"scheduled_discount_price": "Sale price",
}
