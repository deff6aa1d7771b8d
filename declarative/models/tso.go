package models

import . "github.com/lockstep-mm/lockstep/declarative"

// TSO is total store order, in which a failed CAS is a plain read. TSOLocked
// orders a failed CAS like an update, as x86 does.
var (
	TSO       = tso("tso", R.Minus(U))
	TSOLocked = tso("tso-locked", R.Minus(U).Minus(FailedCAS))
)

// tso is the model in which the given reads may pass an earlier plain write.
func tso(name string, reads Set) *Model {
	events := Union(R, W, Fsc)
	writes := W.Minus(U)
	ppo := Let("ppo", PO.Between(events, events).Minus(writes.Times(reads)).Plus())

	return NewModel(name,
		Empty("internal", Union(RF, RB).Internal().Minus(PO)),
		Acyclic("tso", Union(ppo, RF.External(), MO, RB.External())),
	)
}

// TSOWrt is consistency with respect to a strict partial order tso, which must
// be total on all events but the given reads: those that may pass a write.
func TSOWrt(tso Rel, reads Set) *Model {
	events := Union(R, W, Fsc)
	writes := W.Minus(U)
	ppo := PO.Between(events, events).Minus(writes.Times(reads))

	return NewModel("tso-order",
		Empty("po-in-tso", ppo.Minus(tso)),
		Empty("rf-in-tso", RF.Minus(Union(tso, PO))),
		Empty("reads-latest", RF.And(Seq(tso.SameLoc(), W.ID(), Union(tso, PO)))),
	)
}
