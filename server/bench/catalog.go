//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

const catalogHeader = "sku,title_en,title_ar,desc_en,desc_ar,price_jod,stock_qty,brand_en,category_paths\n"

var (
	englishWords = strings.Fields(`
		olive oil mint tea black green coffee cardamom dates honey
		thyme sumac rice lentil soap cotton towel copper pot glass
		cup large small organic roasted dried fresh sweet hot classic`)
	arabicWords = strings.Fields(`
		زيتون زيت نعناع شاي أسود أخضر قهوة هيل تمر عسل
		زعتر سماق أرز عدس صابون قطن منشفة نحاس قدر زجاج
		كوب كبير صغير عضوي محمص مجفف طازج حلو حار تقليدي`)
)

func productSKU(n int) string {
	return fmt.Sprintf("SKU-%06d", n)
}

// productRow returns the cells of product n, in the order of catalogHeader. They are the same in every run.
func productRow(n int) []string {
	random := rand.New(rand.NewPCG(uint64(n), 1))
	titleEN := fmt.Sprintf("%s %d", pickWords(random, englishWords, 3), n%997)
	titleAR := pickWords(random, arabicWords, 3)
	descEN := pickWords(random, englishWords, 10)
	descAR := pickWords(random, arabicWords, 8)

	price := fmt.Sprintf("%d.%03d", 1+n%50, n%1000)
	stock := "1000000"
	brand := fmt.Sprint("Brand ", n%200)
	// There are ten categories, with ten more under each.
	category := englishWords[n%10] + " > " + englishWords[10+n/10%10]

	return []string{productSKU(n), titleEN, titleAR, descEN, descAR, price, stock, brand, category}
}

func pickWords(random *rand.Rand, words []string, count int) string {
	picked := make([]string, count)
	for i := range picked {
		picked[i] = words[random.IntN(len(words))]
	}
	return strings.Join(picked, " ")
}

// catalogFile returns a CSV file of count products, numbered from first.
func catalogFile(first, count int) []byte {
	file := []byte(catalogHeader)
	for i := range count {
		file = append(file, strings.Join(productRow(first+i), ",")...)
		file = append(file, '\n')
	}
	return file
}
