# frozen_string_literal: true

module Mtbisect
  module Leaks
    # A slot that holds something else than it did. Either value may be ABSENT. The Ledger sets the last two.
    Difference = Struct.new(:reading, :key, :before, :after, :reload, :emptied) do
      def place
        reading.place
      end

      def facet
        reading.facet
      end

      def added?
        Builtin.same?(before, ABSENT)
      end

      def vacant_before?
        added? || Builtin.same?(before, nil)
      end

      def removed?
        Builtin.same?(after, ABSENT)
      end

      def id
        @id ||= Json.generate([*place.path, facet.id, facet.step(key)])
      end

      def name
        facet.name(place, key)
      end

      def distance
        @distance ||= facet.distance_of(self)
      end

      def demote
        @distance = [distance, 1].max
      end

      # Each step to the slot, as [the holder's place, facet, key].
      def steps
        [*place.way.map { |one| [one.parent, one.facet, one.key] }, [place, facet, key]]
      end

      def lasting?
        facet.lasting?(self)
      end

      def texts
        [(facet.render(before) unless added?), (facet.render(after) unless removed?)]
      end
    end

    # Remembers one facet of one object.
    class Reading
      # Not `String#-@`: while Ruby 3.1 collects garbage, that may give two objects for equal strings.
      STRINGS = Hash.new { |known, text| known[text] = text }

      attr_reader :place, :facet, :keys, :values

      # Keys are told apart by identity, as `hash` may be the project's. Equal strings are made one object for that.
      def self.identity(key)
        Builtin.a?(String, key) ? STRINGS[String.new(key).freeze] : key
      end

      def initialize(place, facet)
        @place = place
        @facet = facet
        @keys, @values = facet.read(place.object)
      end

      # What has changed since the last call.
      def advance
        keys, values = facet.read(place.object)
        return Facet::NOTHING.first if unchanged?(keys, values)

        before = slots(@keys, @values)
        after = slots(@keys = keys, @values = values)
        before.merge(after).filter_map do |identity, (key, _)|
          old, new = [before, after].map { |side| side.key?(identity) ? side[identity].last : ABSENT }
          Difference.new(self, key, old, new) unless facet.same?(old, new)
        end
      end

      # Gives those of the differences that read back with their earlier value.
      def undo(differences)
        differences.each { |difference| Leaks.attempt('undoing a change') { restore(difference) } }
        reading_as_before(differences)
      end

      # Makes undone changes again, where nothing has touched the slot since.
      def redo_changes(differences)
        reversed = reading_as_before(differences).map { |one| Difference.new(self, one.key, one.after, one.before) }
        undo(reversed.reject(&:lasting?))
      end

      private

      def reading_as_before(differences)
        now = slots(*facet.read(place.object))
        differences.select do |difference|
          slot = now[Reading.identity(difference.key)]
          difference.added? ? slot.nil? : slot && facet.same?(difference.before, slot.last)
        end
      end

      def restore(difference)
        return facet.remove(place.object, difference.key) if difference.added?

        facet.write(place.object, difference.key, difference.before)
      end

      def unchanged?(keys, values)
        return false unless keys.size == @keys.size

        keys.each_with_index do |key, index|
          known = @keys[index]
          same_key = Builtin.same?(key, known) || Builtin.same?(Reading.identity(key), Reading.identity(known))
          return false unless same_key && facet.same?(@values[index], values[index])
        end
        true
      end

      def slots(keys, values)
        found = {}.compare_by_identity
        keys.each_with_index { |key, index| found[Reading.identity(key)] = [key, values[index]] }
        found
      end
    end
  end
end
