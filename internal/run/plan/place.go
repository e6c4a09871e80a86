package plan

import (
	"cmp"
	"fmt"

	"github.com/pcmtnet/pcmtnet/internal/config/scenario"
	"github.com/pcmtnet/pcmtnet/internal/run/collector"
	"github.com/pcmtnet/pcmtnet/report"
)

// Place returns the region and the class of a node, numbered from 0 within its role.
func (p *Plan) Place(role report.Role, number int) collector.Place {
	network := &p.Scenario.Network
	// Shares apply to each batch of nodes, so that those who join later move nobody into another class or region.
	total, joins := p.Nodes(role), false
	for i := 0; number >= total; i++ {
		number, total, joins = number-total, p.Scenario.Phases[i].Join.Light, true
	}
	place := collector.Place{Class: network.ClassOf(string(role), number, total, joins)}
	named := network.Own(string(role)).Region
	if place.Class >= 0 {
		named = cmp.Or(network.Classes[place.Class].Region, named)
	}
	switch {
	case named != "":
		place.Region = network.Regions.Index(named)
	case len(network.Regions) > 0 && role != report.Producer && role != report.Ledger:
		place.Region = network.Regions.Of(number, total)
	}
	return place
}

// Link returns the link of a role's node in a place. It names its region, if there are any.
func (p *Plan) Link(role report.Role, place collector.Place) scenario.Link {
	network := &p.Scenario.Network
	link := network.LinkOf(string(role), place.Class)
	if len(network.Regions) > 0 {
		link.Region = network.Regions[place.Region].Name
	}
	return link
}

// Places names the regions and classes that a report tells apart.
func (p *Plan) Places() (places collector.Places) {
	if p.Setting.ShapedLinks {
		places.Regions = p.Scenario.Network.Regions.Names()
	} else if p.Setting.Processes || !p.OwnCounts() {
		// Without their links, only groups set classes apart.
		return places
	}
	for i, class := range p.Scenario.Network.Classes {
		places.Classes = append(places.Classes, cmp.Or(class.Name, fmt.Sprintf("classes[%d]", i)))
		places.Stakes = append(places.Stakes, p.Scenario.Network.StakeOf(i))
	}
	return places
}
