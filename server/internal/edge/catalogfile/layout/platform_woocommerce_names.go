package layout

import (
	"regexp"
	"slices"
	"strings"

	"github.com/jisr-hub/jisr/server/internal/edge/catalogfile/table"
)

// wooTranslations are the names that WooCommerce's translations give its columns, between bars. They
// change with its versions, so a language may have several.
//
//nolint:misspell // They are not English.
var wooTranslations = map[string]string{
	"ID":   "المعرف|Kimlik",
	"Type": "Тип|النوع|Typ|Tipo|Tür",
	"SKU": "Артикул|رمز المنتج|رمز المنتج (SKU)|رمز المنتج في المخزون|Artikelnummer|UGS|" +
		"Stok kodu (SKU)|Stok kodu",
	"Name":      "Имя|Название|Наименование|الاسم|Nom|Nombre|Nome|İsim",
	"Published": "Опубликован|Опубликовано|منشور|تم النشر|Veröffentlicht|Publié|Publicado|Yayımlanmış",
	"Short description": "Краткое описание|Короткое описание|وصف قصير|وصف مختصر|Kurzbeschreibung|" +
		"Description courte|Descripción corta|Descrição curta|Kısa açıklama",
	"Description": "Описание|الوصف|Beschreibung|Descripción|Descrição|Açıklama",
	"Date sale price starts": "Дата начала действия скидки|Дата начала действия продажной цены|" +
		"تاريخ بدء سعر التخفيض|تاريخ بداية التخفيض|Datum, an dem Angebotspreis beginnt|Date de début de promo|" +
		"Día en que empieza el precio rebajado|İndirimli fiyatın başladığı tarih",
	"Date sale price ends": "Дата окончания действия скидки|Дата окончания действия продажной цены|" +
		"تاريخ انتهاء سعر التخفيض|تاريخ نهاية التخفيض|Datum, an dem Angebotspreis endet|Date de fin de promo|" +
		"Día en que termina el precio rebajado|İndirimli fiyatın bittiği tarih",
	"In stock?": "В наличии?|Наличие|متوفر؟|متوفر في المخزون؟|Vorrätig?|En stock ?|¿En inventario?|¿Existencias?|" +
		"Em estoque?|Stokta?",
	"Stock": "Запасы|Остатки|المخزون|Lager|Bestand|Lagerbestand|Inventario|Estoque|Stok",
	"Backorders allowed?": "Возможен ли предзаказ?|Задержанный заказ возможен?|Lieferrückstande erlaubt?|" +
		"Autoriser les commandes de produits en rupture ?|¿Permitir reservas de productos agotados?",
	"Sale price": "Акционная цена|Цена распродажи|سعر التخفيض|Angebotspreis|Tarif promo|Precio rebajado|" +
		"Preço promocional|İndirimli satış fiyatı",
	"Regular price": "Базовая цена|Обычная цена|السعر الافتراضي|السعر العادي|السعر الأساسي|Regulärer Preis|" +
		"Tarif régulier|Precio normal|Preço|Normal fiyat",
	"Categories": "Категории|التصنيفات|Kategorien|Catégories|Categorías|Kategoriler",
	"Tags":       "Метки|الوسوم|Schlagwörter|Étiquettes|Etiquetas|Etiketler",
	"Images":     "Изображения|الصور|Bilder|Imágenes|Imagens|Görseller",
	"Parent":     "Родительский|الأب|الأصل|Übergeordnetes Produkt|Superior|Ascendente|Ebeveyn",
	"Brands":     "Бренды|العلامات التجارية|Marken|Marques|Marcas|Markalar",
	"Language":   "Язык|اللغة|Sprache|Langue|Idioma",

	"Translation group": "",
}

// wooEnglishNames is by key, and has the English names too.
var wooEnglishNames = func() map[string]string {
	names := map[string]string{}
	for english, translations := range wooTranslations {
		for _, key := range keys(strings.Split(english+"|"+translations, "|")...) {
			names[key] = english
		}
	}
	delete(names, "")
	return names
}()

var (
	wooOnlyTypes     = regexp.MustCompile(`^(simple|variable|variation|grouped|external)(, ?(downloadable|virtual))*$`)
	wooAttributeWord = regexp.MustCompile(`атт?рибут|att?ribut|سمه|nitelik`)
)

// untranslatedMark starts the name of a column that a translation could not place.
const untranslatedMark = "untranslated: "

// wooTranslateByName is for an export of some columns only. It returns nil unless the file
// is plainly WooCommerce's, by a column of its types, and names its regular price or "In stock?".
func wooTranslateByName(t *table.Table) *table.Header {
	typeColumn := slices.IndexFunc(t.Below, wooOnlyTypes.MatchString)
	if typeColumn < 0 || typeColumn >= len(t.Header.Keys) {
		return nil
	}

	english := make([]string, len(t.Header.Keys))
	columnsOfAttribute := map[string]int{}
	for column, key := range t.Header.Keys {
		number := wooNumber.FindString(key)
		switch {
		case column == typeColumn:
			english[column] = "Type"
		case wooEnglishNames[key] != "":
			english[column] = wooEnglishNames[key]
		case strings.HasPrefix(key, "gtin"):
			english[column] = wooBarcode
		case number != "" && wooAttributeWord.MatchString(key):
			english[column] = wooAttributeColumn(number, columnsOfAttribute[number])
			columnsOfAttribute[number]++
		case strings.HasPrefix(key, "meta_"):
			english[column] = t.Header.Names[column]
		default:
			english[column] = untranslatedMark + t.Header.Names[column]
		}
	}
	if !slices.Contains(english, "Regular price") && !slices.Contains(english, "In stock?") {
		return nil
	}
	return table.NewHeader(english)
}

// wooAttributeColumn names one of an attribute's columns, which come in a fixed order.
func wooAttributeColumn(number string, place int) string {
	switch place {
	case 0:
		return "Attribute " + number + " name"
	case 1:
		return "Attribute " + number + " value(s)"
	default:
		return "unused"
	}
}

// untranslatedColumns returns their names as they were written.
func untranslatedColumns(h *table.Header) []string {
	var names []string
	for _, name := range h.Names {
		if written, found := strings.CutPrefix(name, untranslatedMark); found {
			names = append(names, written)
		}
	}
	return names
}
