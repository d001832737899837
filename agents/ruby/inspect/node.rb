# frozen_string_literal: true

module Mtbisect
  module Leaks
    # An object, and the way to it: it is the value under `key` in a table of its parent. The process is the root.
    class Node
      attr_reader :object, :distance, :depth

      def initialize(object = nil, distance = 0, parent = nil, table = nil, key = nil)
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

      def kind
        @parent ? @table.kind(@parent, @key) || @parent.kind : 'object'
      end

      def named_module?
        depth == 1 && Builtin.a?(Module, object) && (@table.is_a?(Modules) || @table.is_a?(OwnModules))
      end
    end
  end
end
