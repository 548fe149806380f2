package outbox

import "strings"

const (
	// masked stands for a secret in all that is kept of an attempt.
	masked = "[secret]"

	// A word shorter than minSecretLength would be found everywhere, and can keep no secret.
	minSecretLength = 4
	// pieceLength is how much of a secret is taken for an echo of it. Looking for pieces
	// also finds one that a receiver has shortened, or escaped here and there.
	pieceLength = 6
)

// excerpt returns the start of a receiver's text, without the recipient's secrets,
// and fit for either database.
func (r *recipient) excerpt(text string) string {
	// A secret may lie across the cut.
	isSecret := r.findSecrets(text[:min(len(text), maxExcerptBytes+pieceLength)])

	var shown strings.Builder
	for i := range min(len(text), maxExcerptBytes) {
		switch {
		case !isSecret[i]:
			shown.WriteByte(text[i])
		case i == 0 || !isSecret[i-1]:
			shown.WriteString(masked)
		}
	}
	return strings.ReplaceAll(strings.ToValidUTF8(shown.String(), "?"), "\x00", "?")
}

// findSecrets says of each byte of a text whether it repeats a signing secret or a header's value.
func (r *recipient) findSecrets(text string) []bool {
	isSecret := make([]bool, len(text))
	for _, secret := range r.signingSecrets {
		markPieces(isSecret, text, secret)
	}
	for _, value := range r.headerValues {
		markPieces(isSecret, text, value)
		// A token may come back without the "Bearer" before it.
		if _, token, hasScheme := strings.Cut(value, " "); hasScheme {
			markPieces(isSecret, text, token)
		}
	}
	return isSecret
}

func markPieces(isSecret []bool, text, secret string) {
	if len(secret) < minSecretLength {
		return
	}
	length := min(len(secret), pieceLength)
	for start := range len(text) - length + 1 {
		if !strings.Contains(secret, text[start:start+length]) {
			continue
		}
		for i := range length {
			isSecret[start+i] = true
		}
	}
}
