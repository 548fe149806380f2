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

const languageCookie = "jisr_language"

// arabic has every English text of the pages, and its translation.
var arabic = sync.OnceValue(func() (texts map[string]string) {
	encoded, err := files.ReadFile("arabic.json")
	if err := cmp.Or(err, json.Unmarshal(encoded, &texts)); err != nil {
		panic(err)
	}
	return texts
})

// language is the one asked for in the query, or last time, or by the browser.
func (d *dashboard) language(w http.ResponseWriter, r *http.Request) string {
	asked := r.URL.Query().Get("lang")
	if asked == "ar" || asked == "en" {
		d.setCookie(w, r, languageCookie, asked, 365*24*time.Hour)
		return asked
	}
	preferred, _, _ := language.ParseAcceptLanguage(cmp.Or(cookie(r, languageCookie), r.Header.Get("Accept-Language")))
	for _, tag := range preferred {
		if base, _ := tag.Base(); base.String() == "ar" || base.String() == "en" {
			return base.String()
		}
	}
	return "en"
}

type translator string

func (lang translator) text(english string) string {
	if lang == "ar" {
		return cmp.Or(arabic()[english], english)
	}
	return english
}

// label turns a name such as "visa_pos" into words.
func (lang translator) label(value any) string {
	name := nameOf(value)
	words := strings.ReplaceAll(name, "_", " ")
	if name != "" {
		words = cmp.Or(spellings[name], strings.ToUpper(words[:1])+words[1:])
	}
	return lang.text(words)
}

// spellings has the names that are not their own words.
var spellings = map[string]string{
	"cod": "Cash on delivery", "visa_pos": "Card on delivery", "cliq": "CliQ", "whatsapp": "WhatsApp", "woocommerce": "WooCommerce", "hubrise": "HubRise",
	"canonical": "Standard", "native": "Jisr", "keysers": "Quote bot", "error": "Refused", "inbox": "In the inbox", "started": "Running",
	"sku": "SKU", "external_id": "Your system's id", "json": "JSON", "csv": "CSV", "xml": "XML", "xlsx": "Excel",
	"upsert": "Add and update products", "merge": "Update only the file's columns", "replace": "Replace the whole catalog",
	"title_en": "Name in English", "title_ar": "Name in Arabic", "desc_en": "Description in English", "desc_ar": "Description in Arabic",
	"stock_qty": "Stock", "is_active": "Active", "img_urls": "Images", "brand_en": "Brand in English", "brand_ar": "Brand in Arabic",
	"price_fils": "Price in fils", "discount_price_fils": "Sale price in fils", "discount_price": "Sale price",
	"category_paths": "Categories", "category_paths_ar": "Categories in Arabic",
}

func nameOf(value any) string {
	if known, ok := value.(protoreflect.Enum); ok {
		return enum.Name(known)
	}
	return fmt.Sprint(value)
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
	return money.Show(fils, currency) + "\u00a0" + lang.text(currency)
}
