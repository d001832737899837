# frozen_string_literal: true

module Mtbisect
  module Leaks
    # `@@variables`, and the `@variables` of classes and modules.
    class ClassVariables < Kind
      NAME = 'class-variable'
      SETTING = /\A(?:config(?:uration)?|settings|options|defaults?|registry|(?:singleton__)?instance_*)\z/.freeze

      def initialize(project)
        super
        @sources = {}
      end

      def names(scope)
        project.modules(scope).each do |owner, mod|
          variables = Builtin.on_module(:class_variables, mod, false) + Builtin.on_object(:instance_variables, mod)
          variables.grep_v(IGNORED_VARIABLE).each { |name| yield owner, name.to_s if meant_as_state?(mod, name) }
        end
      end

      def in_modules?
        true
      end

      def label(owner, name)
        "#{name} in #{owner}"
      end

      def read(owner, name)
        mod = project.find(owner)
        mod && access('%s_defined?', mod, name) ? access('%s_get', mod, name) : ABSENT
      end

      # A variable that is nil counts as one that was never set.
      def listed?(_owner, _name, value)
        !Builtin.same?(value, nil)
      end

      def write(owner, name, value)
        access('%s_set', project.find(owner), name, value)
      end

      def remove(owner, name)
        access('remove_%s', project.find(owner), name)
      end

      private

      def access(verb, mod, name, *args)
        return Builtin.on_module(format(verb, 'class_variable').to_sym, mod, name, *args) if name.start_with?('@@')

        Builtin.on_object(format(verb, 'instance_variable').to_sym, mod, name, *args)
      end

      # Libraries keep dozens of caches in their own classes and in the project's subclasses. A variable counts as state
      # if the project's class mentions it, or if a library has a setter for it.
      def meant_as_state?(mod, name)
        bare = name.to_s.delete('@')
        return true if bare.match?(SETTING)
        return name.start_with?('@@') || plain?(mod) || source_of(mod).include?(bare) if project.own?(mod)

        Builtin.on_module(:method_defined?, Builtin.on_object(:singleton_class, mod), "#{bare}=")
      end

      def plain?(mod)
        !Builtin.a?(Class, mod) || Builtin.same?(Builtin.call(Class, :superclass, mod), Object)
      end

      def source_of(mod)
        @sources[project.defining_file(mod)] ||= Json.utf8(Real.binread(project.defining_file(mod)))
      rescue SystemCallError => e
        Leaks.problems.report('reading a source file', e)
        ''
      end
    end
  end
end
