# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Stands in for a Graph where the slots are known: it follows their ids, and watches only their holders.
    class Paths
      def initialize(tables, ids)
        @tables = tables
        @wanted = ids.to_h { |id| [id, true] }
        @ways = ids.map { |id| Json.parse(id)[0..-2] }.uniq
        @watches = {}.compare_by_identity
        grow
      end

      def advance
        watches = @watches.values.flat_map(&:values)
        all = watches.flat_map { |watch| Leaks.attempt('comparing state') { watch.advance } || [] }
        all.select { |difference| @wanted.key?(difference.id) }
      end

      # Loaded code may have made a way lead somewhere, or somewhere else.
      def grow(_differences = nil)
        reached = { [] => [Node.root] }
        @ways.each do |way|
          Leaks.attempt('following the way to a slot') do
            table = @tables.with_id(way.last)
            nodes_at(way[0..-2], reached).each { |node| (@watches[node.object] ||= {})[way] ||= Watch.new(node, table) }
          end
        end
      end

      private

      def nodes_at(path, reached)
        reached[path] ||= begin
          table = @tables.with_id(path[-2])
          found = {}.compare_by_identity
          nodes_at(path[0..-3], reached).each do |node|
            links = Leaks.attempt('following the way to a slot') { table.follow(node.object, path.last) }
            links&.each { |key, value| found[value] ||= Node.new(value, 0, node, table, key) }
          end
          found.values
        end
      end
    end
  end
end
