package main

import (
	"github.com/lockstep-mm/lockstep/correspondence"
	"github.com/lockstep-mm/lockstep/correspondence/catalogue"
	"github.com/lockstep-mm/lockstep/declarative/models"
	"github.com/lockstep-mm/lockstep/generators"
)

const name = "pso"

var model = catalogue.WithBisimulation(steps, &catalogue.MemoryModel{
	Name:     name,
	Summary:  "partial store order",
	Fragment: generators.Plain,
	Modeless: true,
	Axioms:   axioms,
})

// Catalogue has the model, the theorems that its semantics agree, and one more.
var Catalogue = catalogue.New(
	[]*catalogue.MemoryModel{model},
	correspondence.FewerGraphs(name+"/weaker-than-tso", generators.Plain, models.TSO, axioms),
)
