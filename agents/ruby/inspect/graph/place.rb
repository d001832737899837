# frozen_string_literal: true

module Mtbisect
  module Leaks
    # An object, and the way to it: it is the value under `key` in a facet of its parent. The process is the root.
    class Place
      # `depth` is 0 for what the process holds directly.
      attr_reader :object, :distance, :depth, :parent, :facet, :key
      attr_writer :made

      def self.root
        new(nil, 0, nil, nil, nil)
      end

      def initialize(object, distance, parent, facet, key)
        @object = object
        @distance = distance
        @parent = parent
        @facet = facet
        @key = key
        @depth = parent ? parent.depth + 1 : -1
      end

      # The ids of facets and their steps, in turn.
      def path
        @parent ? [*@parent.path, @facet.id, @facet.step(@key)] : []
      end

      def name
        @facet.name(@parent, @key)
      end

      # From the process to here.
      def way
        @parent ? @parent.way << self : []
      end

      # Whether the object was made on its first use, during the stretch.
      def made?
        @made
      end

      def named_module?
        @facet.is_a?(Modules)
      end
    end
  end
end
