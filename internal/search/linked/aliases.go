package linked

import (
	"github.com/lockstep-mm/lockstep/internal/search/contract"
)

// Breach is [contract.Breach]. Use package contract itself.
type Breach = contract.Breach

// Stuck is [contract.Stuck].
const Stuck = contract.Stuck

// Survive is [contract.Survive].
var Survive = contract.Survive
