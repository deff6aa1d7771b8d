package models

import . "github.com/lockstep-mm/lockstep/declarative"

// SC is sequential consistency.
var SC = NewModel("sc", Acyclic("sc", Union(PO, RF, MO, RB)))

// SCWrt is Lamport's definition: consistency with respect to a total order sc
// on all events.
func SCWrt(sc Rel) *Model {
	return NewModel("sc-lamport",
		Empty("po-in-sc", PO.Minus(sc)),
		Empty("rf-in-sc", RF.Minus(sc)),
		Empty("reads-latest", RF.And(Seq(sc.SameLoc(), W.ID(), sc))),
	)
}
