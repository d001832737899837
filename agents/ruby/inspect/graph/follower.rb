# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Stands in for a Walk where the slots are known: it follows their ids, and watches only their holders.
    class Follower
      def initialize(facets, ids)
        @facets = facets
        @wanted = ids.to_h { |id| [id, true] }
        @ways = ids.map { |id| Json.parse(id)[0..-2] }.uniq
        @readings = {}.compare_by_identity
        grow
      end

      def advance
        readings = @readings.values.flat_map(&:values)
        all = readings.flat_map { |reading| Leaks.attempt('comparing state') { reading.advance } || [] }
        all.select { |difference| @wanted.key?(difference.id) }
      end

      # Loaded code may have made a way lead somewhere, or somewhere else.
      def grow(_differences = nil)
        @dead_ends = follow(@ways) { true }
      end

      # Takes in the holders that lie in an object which has just been made.
      def adopt(_holder, made)
        follow(@dead_ends) { |place| place.way.any? { |one| Builtin.same?(one.object, made) } }
        []
      end

      private

      # Watches the holders that the block picks, and gives the ways that lead to none.
      def follow(ways, &wanted)
        reached = { [] => [Place.root] }
        ways.select do |way|
          Leaks.attempt('following the way to a slot') do
            facet = @facets.with_id(way.last)
            places_at(way[0..-2], reached).select(&wanted).each do |place|
              (@readings[place.object] ||= {})[way] ||= Reading.new(place, facet)
            end.empty?
          end
        end
      end

      def places_at(path, reached)
        reached[path] ||= begin
          facet = @facets.with_id(path[-2])
          found = {}.compare_by_identity
          places_at(path[0..-3], reached).each do |place|
            links = Leaks.attempt('following the way to a slot') { facet.follow(place.object, path.last) }
            links&.each { |key, value| found[value] ||= Place.new(value, 0, place, facet, key) if value }
          end
          found.values
        end
      end
    end
  end
end
