# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Says which facets a value has. A new place for state to hide is one subclass of Facet, listed here.
    class Facets
      OF_PROCESS = [Environment, Globals, Settings, Listeners, RunningThreads, Modules, MainObjects,
                    GroupVariables, Blocks].freeze
      OF_MODULE = [Constants, ClassVariables, InstanceVariables, SingletonClass, Methods, SingletonMethods, Mixins,
                   SingletonMixins].freeze
      # Too costly to ask of every object of every library.
      OF_NEAR_OBJECT = [SingletonMethods, SingletonMixins].freeze
      BY_CLASS = {
        'Module' => OF_MODULE,
        'String' => [Characters],
        'Array' => [Items, InstanceVariables],
        'Hash' => [Entries, InstanceVariables],
        'Set' => [SetItems],
        'Struct' => [Members, InstanceVariables],
        # Before Ruby 3.0, this was the name of another class.
        'Data' => ([DataMembers, InstanceVariables] if RUBY_VERSION >= '3.2'),
        'StringIO' => [Buffers, InstanceVariables, *OF_NEAR_OBJECT],
        'Thread::Queue' => [Queues, InstanceVariables],
        'Random' => [Generators, InstanceVariables],
        'Proc' => [Locals],
        'Thread' => [FiberLocals, ThreadVariables, InstanceVariables]
      }.freeze
      # These mirror a socket, or what a server keeps for it, such as prepared statements. Undoing them would break it.
      CONNECTIONS = %w[PG::Connection Mysql2::Client Redis::Client RedisClient
                       ActiveRecord::ConnectionAdapters::StatementPool].freeze

      # `skipped` are the types of facet that no value is to have.
      def initialize(project, skipped = [])
        @project = project
        @skipped = skipped
        @facets = Hash.new { |facets, type| facets[type] = type.new(project) }
        @by_class = Array.new(2) { {}.compare_by_identity }
      end

      def [](type)
        @facets[type]
      end

      def with_id(id)
        self[Leaks.const_get(id, false)]
      end

      def of(place)
        type = Builtin.on_object(:class, place.object)
        near = place.distance.zero?
        @by_class[near ? 0 : 1][type] ||= (types_of(type, near) - @skipped).map { |facet| self[facet] }
      end

      private

      def types_of(type, near)
        classes = Builtin.on_module(:ancestors, type).grep(Class)
        return [] if classes.any? { |ancestor| @project.machinery?(ancestor) }
        return [] if classes.any? { |ancestor| CONNECTIONS.include?(Real.module_name(ancestor)) }

        special = classes.filter_map { |ancestor| BY_CLASS[Real.module_name(ancestor)] }.first
        special || [InstanceVariables, *(OF_NEAR_OBJECT if near)]
      end
    end
  end
end
