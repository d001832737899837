# frozen_string_literal: true

module Mtbisect
  module Leaks
    # A slot that holds something else than it did. Either value may be ABSENT.
    Difference = Struct.new(:watch, :key, :before, :after) do
      def node
        watch.node
      end

      def table
        watch.table
      end

      def added?
        Builtin.same?(before, ABSENT)
      end

      def removed?
        Builtin.same?(after, ABSENT)
      end

      def id
        @id ||= Json.generate([*node.path, table.id, table.step(key)])
      end

      def name
        table.name(node, key)
      end

      def distance
        @distance ||= table.distance_of(self)
      end

      def lasting?
        table.lasting?(self)
      end

      def texts
        [(table.render(before) unless added?), (table.render(after) unless removed?)]
      end
    end

    # Remembers one table of one object.
    class Watch
      attr_reader :node, :table, :keys, :values

      # Keys are told apart by identity, as `hash` may be the project's. Equal strings are made one object for that.
      def self.identity(key)
        Builtin.a?(String, key) ? -String.new(key) : key
      end

      def initialize(node, table)
        @node = node
        @table = table
        @keys, @values = table.read(node.object)
      end

      # What has changed since the last call.
      def advance
        keys, values = table.read(node.object)
        return Table::NOTHING.first if unchanged?(keys, values)

        before = slots(@keys, @values)
        after = slots(@keys = keys, @values = values)
        before.merge(after).filter_map do |identity, (key, _)|
          old, new = [before, after].map { |side| side.key?(identity) ? side[identity].last : ABSENT }
          Difference.new(self, key, old, new) unless table.same?(old, new)
        end
      end

      # Gives those of the differences that read back with their earlier value.
      def put_back(differences)
        differences.each { |difference| Leaks.attempt('undoing a change') { restore(difference) } }
        reading_as_before(differences)
      end

      # Makes undone changes again, where nothing has touched the slot since.
      def put_again(differences)
        reversed = reading_as_before(differences).map { |one| Difference.new(self, one.key, one.after, one.before) }
        put_back(reversed.reject(&:lasting?))
      end

      private

      def reading_as_before(differences)
        now = slots(*table.read(node.object))
        differences.select do |difference|
          slot = now[Watch.identity(difference.key)]
          difference.added? ? slot.nil? : slot && table.same?(difference.before, slot.last)
        end
      end

      def restore(difference)
        return table.remove(node.object, difference.key) if difference.added?

        table.write(node.object, difference.key, difference.before)
      end

      def unchanged?(keys, values)
        return false unless keys.size == @keys.size

        keys.each_with_index do |key, index|
          known = @keys[index]
          same_key = Builtin.same?(key, known) || Builtin.same?(Watch.identity(key), Watch.identity(known))
          return false unless same_key && table.same?(@values[index], values[index])
        end
        true
      end

      def slots(keys, values)
        found = {}.compare_by_identity
        keys.each_with_index { |key, index| found[Watch.identity(key)] = [key, values[index]] }
        found
      end
    end
  end
end
