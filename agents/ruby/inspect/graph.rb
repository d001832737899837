# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Watches every object that can be reached from the process, each by the nearest and shortest way to it.
    class Graph
      Bounds = Struct.new(:objects, :seconds, :depth, :distance)
      WHOLE = Bounds.new(2_000_000, 25, Float::INFINITY, 2).freeze

      def initialize(project, tables, entrances = Tables::OF_PROCESS, bounds = WHOLE)
        @project = project
        @tables = tables
        @bounds = bounds
        @entrances = entrances.map { |type| tables[type] }
        @watches = []
        @seen = {}.compare_by_identity
        @queues = Array.new(3) { [] }
        @entrances.each { |table| visit(Node.root, table) }
        walk
      end

      # What has changed since the last call.
      def advance
        @watches.flat_map { |watch| Leaks.attempt('comparing state') { watch.advance } || [] }
      end

      # Takes in what loaded code has brought: new modules and blocks, and the values of these differences.
      def grow(differences)
        @entrances.reject(&:compared?).each { |table| visit(Node.root, table) }
        differences.map(&:watch).uniq.each { |watch| enqueue_links(watch) }
        walk
      end

      private

      def walk
        deadline = Real.seconds + @bounds.seconds
        while (node = @queues.find(&:any?)&.shift)
          next if @seen.key?(node.object)
          return give_up("#{with_commas(@bounds.objects)} objects") if @seen.size >= @bounds.objects
          return give_up("#{@bounds.seconds} seconds") if Real.seconds > deadline

          @seen[node.object] = true
          @tables.of(node).each { |table| visit(node, table) }
        end
      end

      def with_commas(number)
        number.to_s.gsub(/\B(?=(\d{3})+\z)/, ',')
      end

      def give_up(bound)
        @project.hit(bound)
        @queues.each(&:clear)
      end

      def visit(node, table)
        Leaks.attempt('reading state') do
          watch = Watch.new(node, table)
          @watches << watch if table.compared?
          enqueue_links(watch) if node.depth < @bounds.depth
        end
      end

      def enqueue_links(watch)
        node = watch.node
        table = watch.table
        table.each_link(watch.keys, watch.values) do |key, value|
          next if @seen.key?(value) || !holder?(value, table)

          distance = table.distance(node, key, value)
          distance = 1 if distance.zero? && deep_in_library?(node, value)
          @queues[distance] << Node.new(value, distance, node, table, key) if distance <= @bounds.distance
        end
      end

      # A module with a name is reached by that name, or not at all.
      def holder?(value, table)
        case value
        when nil, true, false, Symbol, Numeric, Regexp, Encoding then false
        when String then !Builtin.on_object(:frozen?, value)
        when Module then table.is_a?(Modules) || !Real.module_name(value)&.match?(/\A[A-Z]/)
        else true
        end
      end

      # A library's object that the project holds counts as the project's. Those that it holds in turn do not.
      def deep_in_library?(node, value)
        @project.library_object?(node.object) && @project.library_object?(value)
      end
    end
  end
end
