# frozen_string_literal: true

module Mtbisect
  module Leaks
    # An object, and the way to it: it is the value under `key` in a table of its parent. The process is the root.
    class Node
      attr_reader :object, :distance, :depth

      def self.root
        new(nil, 0, nil, nil, nil)
      end

      def initialize(object, distance, parent, table, key)
        @object = object
        @distance = distance
        @parent = parent
        @table = table
        @key = key
        @depth = parent ? parent.depth + 1 : 0
      end

      # The ids of tables and their steps, in turn.
      def path
        @parent ? [*@parent.path, @table.id, @table.step(@key)] : []
      end

      def name
        @table.name(@parent, @key)
      end

      def named_module?
        @table.is_a?(Modules)
      end
    end
  end
end
