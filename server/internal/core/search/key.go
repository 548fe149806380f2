package search

// A key is a product's place in the index, and a position is a key in a tier:
//
//	position: | tier | rank | product id |
//	key:             | rank | product id |
const (
	idBits   = 44
	rankBits = 6
	keyBits  = rankBits + idBits

	maxRank = 1<<rankBits - 1
	idMask  = 1<<idBits - 1
	keyMask = 1<<keyBits - 1
)

// Key returns a product's key in the index.
func Key(rank, productID int64) int64 { return rank<<idBits | productID }

func productIDOf(key int64) int64 { return key & idMask }

// position is the place of a result among all the results of a search.
type position struct {
	// tier is an index of tiers.
	tier int
	key  int64
}

// pack returns the position as the one number that a page token holds.
func (p position) pack() int64 { return int64(p.tier)<<keyBits | p.key }

func unpackPosition(packed int64) position {
	return position{tier: int(packed >> keyBits), key: packed & keyMask}
}
