package main

import (
	. "github.com/lockstep-mm/lockstep/declarative"
	"github.com/lockstep-mm/lockstep/declarative/models"
)

var (
	loads, stores = R.Minus(U), W.Minus(U)
	events        = Union(R, W, models.Fsc)
	ppo           = PO.Between(events, events).Minus(stores.Times(Union(loads, stores)))

	axioms = NewModel(name,
		Acyclic("coherence", Union(PO.SameLoc(), RF, MO, RB)),
		Acyclic("order", Union(ppo, RF.External(), MO, RB)),
	)
)
