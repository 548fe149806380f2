<feed xmlns="http://www.w3.org/2005/Atom" xmlns:g="http://base.google.com/ns/1.0"><title>Shop</title>
<entry><id>tag:1</id><g:id>A</g:id><title>Tea</title><g:shipping><g:price>9 JOD</g:price></g:shipping><g:price>21.1 JOD</g:price><g:sale_price>20 JOD</g:sale_price>
<g:sale_price_effective_date>2026-06-01T00:00+0300/2026-06-19T23:00+0300</g:sale_price_effective_date><g:availability>in_stock</g:availability><g:gtin>007</g:gtin>
<g:product_type>Food, Drink &gt; Tea</g:product_type><g:image_link>https://a.example/1</g:image_link><g:additional_image_link>https://a.example/2</g:additional_image_link></entry>
<entry><g:id>B</g:id><g:title>Jam</g:title><g:price>2 JOD</g:price><g:availability>out of stock</g:availability></entry>
<entry><g:id>C</g:id><g:title>Salt</g:title><g:price>2 USD</g:price></entry></feed>