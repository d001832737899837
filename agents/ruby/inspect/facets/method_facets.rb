# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Makes a facet of a module's methods into one of an object's own methods.
    module OfSingleton
      SIGIL = '.'
      VERB = 'extends'

      private

      # Asking an object for its singleton class would give it one.
      def target(holder)
        return if !Builtin.a?(Module, holder) && Builtin.on_object(:singleton_methods, holder).empty?

        Builtin.on_object(:singleton_class, holder)
      end
    end

    # The methods of a module, with those of the modules that are prepended to it, where mocking libraries put stubs.
    class Methods < Facet
      KIND = 'method'
      CODE = true
      SIGIL = '#'
      Definition = Struct.new(:body, :visibility, :layer) do
        def file
          body.source_location&.first
        end
      end
      LISTS = { public: :public_instance_methods, protected: :protected_instance_methods,
                private: :private_instance_methods }.freeze

      def read(holder)
        return NOTHING unless (mod = target(holder))

        found = {}
        layers(mod).each do |layer|
          LISTS.each do |visibility, list|
            Builtin.on_module(list, layer, false).each { |name| found[name] ||= definition(layer, name, visibility) }
          end
        end
        found.compact!
        [found.keys, found.values]
      end

      def each_child(_keys, _values); end

      def name(place, key)
        place.name + "#{self.class::SIGIL}#{key}"
      end

      # Libraries and runners add methods as they are first used.
      def distance_of(difference)
        return 0 if difference.removed? || project.relative(difference.after.file)
        return 2 if difference.added? && project.machinery_file?(difference.after.file)

        difference.added? ? [difference.place.distance, 1].max : 0
      end

      # `==` also compares where in the ancestors a method was found, which a `prepend` changes.
      def same?(before, after)
        return before.equal?(after) if before.equal?(ABSENT) || after.equal?(ABSENT)

        before.body.hash == after.body.hash && before.visibility == after.visibility
      end

      def render(definition)
        site = site_of(*definition.body.source_location)
        definition.visibility == :public ? site : "#{definition.visibility}, #{site}"
      end

      def write(holder, key, definition)
        all = layers(target(holder) || definition.layer)
        remove_from(all.take_while { |layer| !Builtin.same?(layer, definition.layer) }, key)
        Builtin.silently { Builtin.on_module(:define_method, definition.layer, key, definition.body) }
        Builtin.on_module(definition.visibility, definition.layer, key)
      end

      def remove(holder, key)
        remove_from(layers(target(holder)), key)
      end

      private

      def target(holder)
        holder
      end

      def site_of(file = nil, line = nil)
        return 'built in' unless file

        project.relative(file) ? "defined at #{project.relative(file)}:#{line}" : "defined in #{project.home_of(file)}"
      end

      def layers(mod)
        prepended = Builtin.on_module(:ancestors, mod).take_while { |layer| !Builtin.same?(layer, mod) }
        prepended.reject { |layer| Real.module_name(layer)&.start_with?('Mtbisect::') } << mod
      end

      def definition(layer, name, visibility)
        body = Builtin.on_module(:instance_method, layer, name)
        body = body.super_method while body && Real.module_name(body.owner)&.start_with?('Mtbisect::')
        body && Definition.new(body, visibility, layer)
      rescue NameError
        # Ruby also lists a name that only changes the visibility of a method which this module cannot reach.
        nil
      end

      def remove_from(layers, name)
        layers.each do |layer|
          next unless LISTS.each_value.any? { |list| Builtin.on_module(list, layer, false).include?(name) }

          Builtin.silently { Builtin.on_module(:remove_method, layer, name) }
        end
      end
    end

    class SingletonMethods < Methods
      include OfSingleton
    end

    # The modules that a module includes. Ruby cannot take one out again, so to remove one is to hide its methods.
    class Mixins < Facet
      KIND = 'mixin'
      CODE = true
      VERB = 'includes'

      def initialize(project)
        super
        @hidden = {}.compare_by_identity
      end

      def read(holder)
        return NOTHING unless (mod = target(holder))

        behind = Builtin.on_module(:ancestors, mod).drop_while { |layer| !Builtin.same?(layer, mod) }.drop(1)
        parent = Builtin.a?(Class, mod) && Builtin.call(Class, :superclass, mod)
        own = parent ? behind.first(behind.size - Builtin.on_module(:ancestors, parent).size) : behind
        own = own.reject { |mixin| @hidden[mod]&.key?(mixin) }
        [own, own]
      end

      def step(mixin)
        Render.of(mixin)
      end

      def name(place, mixin)
        place.name + " #{self.class::VERB} #{step(mixin)}"
      end

      def distance_of(difference)
        return 0 if project.own?(difference.key)

        project.machinery?(difference.key) ? 2 : [difference.place.distance, 1].max
      end

      def lasting?(difference)
        !difference.added? || methods_of(difference.key).empty?
      end

      def remove(holder, mixin)
        mod = target(holder)
        methods_of(mixin).each { |name| hide(mod, mixin, name) }
        (@hidden[mod] ||= {}.compare_by_identity)[mixin] = true
      end

      private

      def target(holder)
        holder
      end

      def methods_of(mixin)
        Methods::LISTS.each_value.flat_map { |list| Builtin.on_module(list, mixin, false) }
      end

      def hide(mod, mixin, name)
        found = Builtin.on_module(:instance_method, mod, name)
        return unless Builtin.same?(found.owner, mixin)

        earlier = found.super_method
        Builtin.silently do
          earlier ? Builtin.on_module(:define_method, mod, name, earlier) : Builtin.on_module(:undef_method, mod, name)
        end
      rescue NameError
        # Another mixin has the method too, and it is hidden already.
        nil
      end
    end

    class SingletonMixins < Mixins
      include OfSingleton
    end
  end
end
